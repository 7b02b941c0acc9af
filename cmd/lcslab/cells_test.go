package main

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/location"
)

func TestCellsPrintsWhatItUnderstood(t *testing.T) {
	const want = "mcc,mnc,cell,latitude,longitude,azimuth,range\n001,01,105217,48.858400,-2.294500,120.5,1500\n310,030,258,1.000000,2.000000,,\n"
	table := writeFile(t, "cells.csv", "MCC;MNC;eNB;Sector;Lat;Lon;Azimuth;Range (km)\n310;030;1;2;1;2\n1;1;411;1;48,8584;2,2945 W;120,5;1,5\n1;1;411;2;\x1b;1\n")
	out, log, status := lcslab(t, "", "cells", table)
	if out != want || status != 0 || strings.Count(log, "\n") != 1 || !strings.Contains(log, "line 4") || strings.Contains(log, "\x1b") {
		t.Errorf("exit %d with\n%s%s", status, out, log)
	}
	if again, log, _ := lcslab(t, "", "cells", writeFile(t, "again.csv", out)); again != want || log != "" {
		t.Errorf("its own output gives\n%s%s", again, log)
	}
}

func TestEstimateScoresButNeverUsesTheTruth(t *testing.T) {
	table := writeFile(t, "cells.csv", "mcc,mnc,cell,lat,lon,azimuth,range\n310,030,7,0.0,10.0,90,2000\n")
	// The first UE is 1,001 m east of the site, and the second as far to the west.
	scored, summary, status := lcslab(t, "", "estimate", "--cells", table,
		writeFile(t, "a.csv", "mcc,mnc,cell,timing_advance,rsrp,latitude,longitude\n310,30,7,13,-90,0,10.009\n310,030,7,13,-90,0,9.991\n"))
	blind, log, _ := lcslab(t, "", "estimate", "--cells", table, writeFile(t, "b.csv", "MCC;MNC;Cell;TA\n310;30;7;13\n310;030;7;13.0\n"))
	if status != 0 || scored != blind || log != "" {
		t.Fatalf("exit %d with\n%sand without the truth\n%s%s", status, scored, blind, log)
	}
	if !strings.Contains(summary, "site        median error 1001 m") || !strings.HasSuffix(summary, "claims 70.0%, holds 50.0%\n") {
		t.Errorf("the summary is\n%s", summary)
	}
	var line struct{ GAD location.Shape }
	if err := json.NewDecoder(strings.NewReader(scored)).Decode(&line); err != nil {
		t.Fatal(err)
	}
	if g := line.GAD.Geometry(); g.Kind != location.Arc || g.InnerRadius != 660 || g.OffsetAngle != 30 || g.IncludedAngle != 120 {
		t.Errorf("the estimate is %+v", g)
	}
}

func TestEstimateAnswersEveryRow(t *testing.T) {
	out, log, status := lcslab(t, "", "estimate", "--cells", writeFile(t, "cells.csv", "1,1,7,5,5"),
		writeFile(t, "drive.csv", "mcc,mnc,cell,timing_advance\n1,1,8,1\n1,1,7,-4\n1,1,7,\n1,1,7,2147483647\n"))
	lines := strings.Split(out, "\n")
	if status != 1 || len(lines) != 5 || !strings.Contains(log, "2 of 4 rows") {
		t.Fatalf("exit %d with\n%s%s", status, out, log)
	}
	for i, want := range []string{"not in the table", "timing advance", `"shape":"ellipse"`, `"shape":"ellipse"`} {
		if !strings.Contains(lines[i], want) {
			t.Errorf("%s lacks %s", lines[i], want)
		}
	}
}

func TestCellsPrintsNRCellsAloneOrWhenAsked(t *testing.T) {
	const header, lte, nr = "mcc,mnc,cell,latitude,longitude,azimuth,range\n", "001,01,7,3.000000,4.000000,,\n", "001,01,7/nr,5.000000,6.000000,,\n"
	const nrRows = "radio,plmn,cell,lat,lon\nNR,00101,7,5,6\n"
	both := writeFile(t, "both.csv", nrRows+"LTE,00101,7,3,4\n")
	if out, log, _ := lcslab(t, "", "cells", both); out != header+lte || !strings.Contains(log, "1 NR cells") {
		t.Errorf("by default:\n%s%s", out, log)
	}
	if out, log, _ := lcslab(t, "", "cells", "--nr", both); out != header+lte+nr || log != "" {
		t.Errorf("with --nr:\n%s%s", out, log)
	}
	if out, log, _ := lcslab(t, "", "cells", writeFile(t, "nr.csv", nrRows)); out != header+nr || log != "" {
		t.Errorf("with no LTE:\n%s%s", out, log)
	}
}
