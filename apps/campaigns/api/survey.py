"""The API's routes for instruments, logs, stations and reports."""

from django.urls import path

from apps.campaigns.api import instruments, logs, reports, stations
from apps.common.api import Router

router = Router()
router.register("instruments", instruments.InstrumentViewSet)
router.register("calibrations", instruments.CalibrationViewSet)
router.register("logs", logs.LogViewSet)
router.register("sweeps", logs.SweepViewSet)
router.register("photos", logs.PhotoViewSet)
router.register("stations", stations.StationViewSet)
router.register("station-alerts", stations.StationAlertViewSet, "station-alert")
router.register("measurement-reports", reports.MeasurementReportViewSet, "measurement-report")
router.register("measurement-report-drafts", reports.MeasurementReportDraftViewSet, "measurement-report-draft")

urlpatterns = [*router.urls, path("station-samples/", stations.StationPushView.as_view(), name="station-push")]
