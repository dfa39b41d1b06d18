"""The API's routes for this app."""

from django.urls import path

from apps.campaigns.api import campaigns, instruments, logs, matchings, past, readings, reports, stations
from apps.common.api import Router

router = Router()
router.register("campaigns", campaigns.CampaignViewSet)
router.register("campaign-sources", readings.SourceViewSet, "campaign-source")
router.register("campaign-points", readings.PointViewSet, "campaign-point")
router.register("broadband-readings", readings.BroadbandReadingViewSet, "broadband-reading")
router.register("narrowband-readings", readings.NarrowbandReadingViewSet, "narrowband-reading")
router.register("evaluations", campaigns.EvaluationViewSet)
router.register("instruments", instruments.InstrumentViewSet)
router.register("calibrations", instruments.CalibrationViewSet)
router.register("logs", logs.LogViewSet)
router.register("table-matchings", matchings.SavedMatchingViewSet, "table-matching")
router.register("past-measurements", past.PastMeasurementViewSet, "past-measurement")
router.register("past-imports", past.PastImportViewSet, "past-import")
router.register("sweeps", logs.SweepViewSet)
router.register("photos", logs.PhotoViewSet)
router.register("stations", stations.StationViewSet)
router.register("station-alerts", stations.StationAlertViewSet, "station-alert")
router.register("measurement-reports", reports.MeasurementReportViewSet, "measurement-report")
router.register("measurement-report-drafts", reports.MeasurementReportDraftViewSet, "measurement-report-draft")

urlpatterns = [*router.urls, path("station-samples/", stations.StationPushView.as_view(), name="station-push")]
