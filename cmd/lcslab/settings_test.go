//go:build unix

package main

import (
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/lcs"
)

func TestReportWithinFlagOverridesTheFile(t *testing.T) {
	path := writeFile(t, "mme.yaml", "emergency: {report_within: 1h}\n")
	for flagged, want := range map[time.Duration]time.Duration{0: time.Hour, time.Second: time.Second} {
		var config lcs.Config
		config.Emergency.ReportWithin = flagged
		settings, err := mmeSettings(path, config)
		if got := settings.Config.Emergency.ReportWithin; err != nil || got != want {
			t.Errorf("with the flag at %v it is %v (%v), want %v", flagged, got, err, want)
		}
	}
	spawn(t, "mme", "--report-within=0s").ends(2, "want a positive duration")
}
