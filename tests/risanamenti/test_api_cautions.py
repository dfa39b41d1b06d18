"""What a program must read before it issues or concludes a round."""

from tests.risanamenti import builders as cases


def test_a_case_lists_the_rounds_that_its_reader_may_open(world, api):
    round = cases.adopted(world)
    cases.comply(world, round, "Radio A", "Radio B")
    again = cases.remeasured(world, round, cases.ROWS)
    staff = api(world.responsabile)
    case = staff.post(f"/api/v1/risanamento-rounds/{round.pk}/conclude/", {"evaluation": again.pk}).json()
    assert case["rounds"] == [round.pk, round.case.rounds.get(number=2).pk]
    for client in (staff, api(world.gestore_user), api(world.comune_user)):
        opens = [pk for pk in case["rounds"] if client.get(f"/api/v1/risanamento-rounds/{pk}/").status_code == 200]
        assert client.get("/api/v1/risanamenti/").json()["results"][0]["rounds"] == opens != []


def test_the_cautions_are_those_for_which_a_conclusion_asks_a_reason(world, api):
    round, client = cases.adopted(world), api(world.responsabile)
    address = f"/api/v1/risanamento-rounds/{round.pk}/"
    assert client.get(f"{address}cautions/").json() == {"issue": {"obstacles": [], "cautions": []}, "conclude": None}
    again = cases.remeasured(world, round, (("Radio A", 89, 10.0), ("Radio B", 95, 5.0)))  # Nobody declared a cut.
    found = client.get(f"{address}cautions/").json()["conclude"]
    refusal = client.post(f"{address}conclude/", {"evaluation": again.pk}).json()["detail"]
    assert "Ci sono segnalazioni" in refusal and found["obstacles"] == []
    assert found["cautions"] and all(each in refusal for each in found["cautions"])
