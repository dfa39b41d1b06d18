"""Who adopts the order, who must obey it and who gets a copy."""

import math
from collections.abc import Collection, Sequence

from django.utils import timezone

from apps.accounts.models import Body, Comune, Gestore, User
from apps.campaigns.snapshots.inputs import CampaignInputs
from apps.catasto.models import Impianto, PowerLimit
from apps.compliance.law.rounding import printed_power_w
from apps.compliance.plan import Plan
from apps.formats.values.text import fold
from apps.risanamenti.snapshots.edition_basis import Authority, Party

INSPECTORATE = "Ispettorato territoriale del Ministero competente per le comunicazioni"


def comuni_of(inputs: CampaignInputs) -> list[Comune]:
    """The site's comune, then those of its points."""
    ids = dict.fromkeys([inputs.site.comune_id, *(point.comune_id for point in inputs.points)])
    found = Comune.objects.in_bulk(list(ids))
    return [found[pk] for pk in ids if pk in found]


def authority_key(comune: Comune, kind: str) -> str:
    """The key of the authority of this `kind` over a comune: the same for all comuni that it covers."""
    names: dict[str, object] = {Body.Kind.PROVINCIA: comune.province_code, Body.Kind.REGIONE: comune.region_name}
    return f"{kind}-{names.get(kind, comune.pk)}"


def authorities_of(comuni: Sequence[Comune], kind: str) -> tuple[Authority, ...]:
    """The authorities that may adopt the order: one for each comune, province or region that the comuni lie in."""
    groups: dict[tuple[str, str, str], list[int]] = {}
    for comune in comuni:
        key = authority_key(comune, kind)
        if kind == Body.Kind.PROVINCIA:
            name = _body_name(comune, kind) or _titled("Provincia di", comune.province_name)
            who = (key, name, name)
        elif kind == Body.Kind.REGIONE:
            name = _body_name(comune, kind) or _titled("Regione", comune.region_name)
            who = (key, name, name)
        else:
            who = (key, f"Comune di {comune.name}", f"Sindaco del Comune di {comune.name}")
        groups.setdefault(who, []).append(comune.pk)
    return tuple(Authority(key, kind, name, title, tuple(ids)) for (key, name, title), ids in groups.items())


def authorities_for(user: User, authorities: Sequence[Authority]) -> list[Authority]:
    """The authorities in whose name `user` may record an act. The agency's staff records for any."""
    if user.is_arpa:
        return list(authorities)
    if user.body is None:
        return []
    territory = set(user.body.territory().values_list("pk", flat=True))
    return [each for each in authorities if each.kind == user.body.kind and territory & set(each.comune_ids)]


def asl_of(comune_ids: Collection[int]) -> list[Body]:
    """The ASLs that cover any of these comuni."""
    return list(Body.objects.filter(kind=Body.Kind.ASL, comuni__in=comune_ids).distinct())


def copy_list(comuni: Sequence[Comune], kind: str, agency_name: str) -> tuple[str, ...]:
    """The names of the bodies that get a copy of the order. The Regione gets one as the body that fines."""
    others = [] if kind == Body.Kind.COMUNE and len(comuni) == 1 else [f"Comune di {each.name}" for each in comuni]
    asl = [body.name for body in asl_of([comune.pk for comune in comuni])]
    regions = [] if kind == Body.Kind.REGIONE else authorities_of(comuni, Body.Kind.REGIONE)
    fining = [f"{each.name.strip()}, per le sanzioni" for each in regions]
    return (
        agency_name,
        *(asl or ["Azienda sanitaria locale competente per territorio"]),
        *others,
        *fining,
        INSPECTORATE,
    )


def parties_of(inputs: CampaignInputs, plan: Plan, *, ignored_limits: Collection[int] = ()) -> tuple[Party, ...]:
    """A party for each source of the plan, with the strictest limit that already binds it."""
    by_key = {source.key: source for source in inputs.sources}
    sources = [by_key[cut.source] for cut in plan.cuts]
    gestori = Gestore.objects.in_bulk([source.gestore_id for source in sources if source.gestore_id])
    limits = (
        PowerLimit.objects.in_force(timezone.localdate())
        .filter(configuration__impianto__in=[each.impianto_id for each in sources])
        .exclude(pk__in=ignored_limits)
        .select_related("configuration")
    )
    loosest_first = sorted(limits, key=lambda limit: (limit.ceiling_w or math.inf, limit.factor), reverse=True)
    strictest = {limit.configuration.impianto_id: limit for limit in loosest_first}
    impianti = Impianto.objects.filter(pk__in=[each.impianto_id for each in sources]).select_related("site__comune")
    sites = {each.pk: f"sito «{each.site.name}», {each.site.comune.name}" for each in impianti}
    parties = []
    for source in sources:
        gestore, limit = gestori.get(source.gestore_id or 0), strictest.get(source.impianto_id or 0)
        parties.append(
            Party(
                source=source.key,
                name=source.name,
                impianto_id=source.impianto_id,
                gestore_id=source.gestore_id,
                gestore_name=source.gestore_name,
                address=gestore.address if gestore else "",
                earlier_order=limit.reference if limit else "",
                earlier_allowed_w=printed_power_w(limit.allowed_power_w) if limit and limit.allowed_power_w else None,
                site=sites.get(source.impianto_id or 0, ""),
            )
        )
    return tuple(parties)


def _body_name(comune: Comune, kind: str) -> str:
    return Body.objects.covering(comune).filter(kind=kind).values_list("name", flat=True).first() or ""


def _titled(title: str, name: str) -> str:
    return name if fold(name).startswith(fold(title.split()[0])) else f"{title} {name}"
