"""The API's routes for this app."""

from apps.catasto.api import boundaries, buildings, geodata, impianti, imports, pattern_imports, places, radio
from apps.catasto.api.pattern_sets import PatternSetViewSet
from apps.common.api import Router

router = Router()
router.register("sites", places.SiteViewSet)
router.register("receptors", places.ReceptorViewSet)
router.register("impianti", impianti.ImpiantoViewSet)
router.register("configurations", impianti.ConfigurationViewSet)
router.register("power-limits", impianti.PowerLimitViewSet, basename="power-limit")
router.register("prescriptions", impianti.StandingPrescriptionViewSet, basename="prescription")
router.register("register-imports", imports.RegisterImportViewSet, basename="register-import")
router.register("pattern-imports", pattern_imports.PatternImportViewSet, basename="pattern-import")
router.register("pattern-sets", PatternSetViewSet, basename="pattern-set")
router.register("building-sets", geodata.BuildingSetViewSet, basename="building-set")
router.register("buildings", geodata.BuildingViewSet)
router.register("building-records", buildings.BuildingRecordViewSet, basename="building-record")
router.register("terrains", geodata.TerrainViewSet)
router.register("boundary-sets", boundaries.BoundarySetViewSet, basename="boundary-set")

urlpatterns = router.urls + radio.urlpatterns
