//go:build unix

package main

import (
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

func TestReportWithinFlagOverridesTheFile(t *testing.T) {
	path := writeFile(t, "mme.yaml", "emergency: {report_within: 1h}\n")
	for flagged, want := range map[time.Duration]time.Duration{0: time.Hour, time.Second: time.Second} {
		var config lcs.Config
		config.Emergency.ReportWithin = flagged
		settings, err := mmeSettings(path, "", config)
		if got := settings.Config.Emergency.ReportWithin; err != nil || got != want {
			t.Errorf("with the flag at %v it is %v (%v), want %v", flagged, got, err, want)
		}
	}
	spawn(t, "mme", "--report-within=0s").ends(2, "want a positive duration")
}

func TestMMEReportsWithinTheFlagsTime(t *testing.T) {
	m := startMME(t, "--report-within=50ms", "--config", writeFile(t, "mme.yaml", "emergency: {report_within: 1h}\n"))
	m.esmlc.SetPlan(lcstest.Plan{Delay: time.Hour})
	if report := m.report("emergency 001010000000001", location.EmergencyOrigination); report.Cell.IsZero() || !report.Fix.Shape.IsZero() {
		t.Errorf("the report is %+v, want the cell alone", report)
	}
}
