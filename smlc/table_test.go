package smlc_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/smlc"
)

func tableCell(id uint64, latitude, longitude float64) smlc.Cell {
	return smlc.Cell{
		ID:   location.Cell{PLMN: location.PLMN{MCC: "001", MNC: "01"}, ID: id},
		Site: location.Coordinates{Latitude: latitude, Longitude: longitude},
	}
}

func TestSampleTables(t *testing.T) {
	const others = "1 CDMA, 1 GSM, 1 UMTS"
	for name, c := range map[string]struct {
		hasAzimuth, hasRange bool
		warning              string
	}{
		"degree-signs.csv": {}, "enb-cell-and-eci.csv": {}, "name-starts-with-hash.csv": {},
		"plmn-and-floats.csv": {}, "title-and-semicolons.csv": {},
		"enb-and-sector.csv":          {true, true, ""},
		"one-bad-row.csv":             {false, false, "line 3"},
		"opencellid.csv":              {false, true, others},
		"opencellid-no-header.csv.gz": {false, true, others},
	} {
		want := []smlc.Cell{tableCell(105217, 48.8584, 2.2945), tableCell(105218, 48.8606, 2.3376)}
		if c.hasAzimuth {
			want[0].Azimuth, want[1].Azimuth = location.Some(120.0), location.Some(240.0)
		}
		if c.hasRange {
			want[0].Range, want[1].Range = 1500, 800
		}
		if c.warning == others {
			nr := tableCell(6871947673, 48.4, 2.4)
			nr.ID.NR, nr.Range = true, 400
			want = append(want, nr)
		}
		server, err := smlc.Open(filepath.Join("testdata", "cells", name))
		if err != nil {
			t.Error(err)
			continue
		}
		got, warnings := slices.Collect(server.Cells()), strings.Join(server.Warnings(), "\n")
		for i := range got {
			got[i].Site.Latitude, got[i].Site.Longitude = math.Round(got[i].Site.Latitude*1e9)/1e9, math.Round(got[i].Site.Longitude*1e9)/1e9
		}
		if !slices.Equal(got, want) || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s gives %v and warns %q", name, got, warnings)
		}
	}
	_, err := smlc.Open("testdata/cells/refuse-bare-decimal-commas.csv")
	if err == nil || !strings.Contains(err.Error(), "commas.csv: line 2") || !strings.Contains(err.Error(), "decimal commas") {
		t.Errorf("bare decimal commas give %v", err)
	}
}

func TestReloadTakesAGoodFileAndKeepsTheTableOnABadOne(t *testing.T) {
	path := filepath.Join(t.TempDir(), "cells.csv")
	write := func(text string) {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	write("1,1,1,10,10\nbad")
	server, err := smlc.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	write("")
	if err := server.Reload(); err == nil || len(server.Warnings()) != 1 || !slices.Equal(slices.Collect(server.Cells()), []smlc.Cell{tableCell(1, 10, 10)}) {
		t.Errorf("an empty file gives %v, and leaves %v", err, slices.Collect(server.Cells()))
	}
	write("1,1,2,20,20")
	if err := server.Reload(); err != nil || len(server.Warnings()) != 0 || !slices.Equal(slices.Collect(server.Cells()), []smlc.Cell{tableCell(2, 20, 20)}) {
		t.Errorf("a good file gives %v, and leaves %v", err, slices.Collect(server.Cells()))
	}
}

func TestSetReplacesAllOrNothing(t *testing.T) {
	first, second := []smlc.Cell{tableCell(1, 1, 1), tableCell(2, 1, 1)}, []smlc.Cell{tableCell(2, 2, 2), tableCell(3, 2, 2)}
	server, err := smlc.New(first)
	if err != nil {
		t.Fatal(err)
	}
	for want, bad := range map[string]smlc.Cell{
		"cells[1]: latitude": tableCell(9, math.NaN(), 0), "28 bits": tableCell(1<<28, 0, 0), "MCC": {},
		"cells[0] and cells[1]": second[0],
	} {
		if err := server.Set([]smlc.Cell{second[0], bad}); err == nil || !strings.Contains(err.Error(), want) || !slices.Equal(slices.Collect(server.Cells()), first) {
			t.Errorf("%v gives %v, want %q and no change", bad, err, want)
		}
	}
	var setter sync.WaitGroup
	setter.Go(func() {
		for i := range 1000 {
			if err := server.Set([][]smlc.Cell{first, second}[i%2]); err != nil {
				t.Error(err)
			}
		}
	})
	for range 1000 {
		if got := slices.Collect(server.Cells()); !slices.Equal(got, first) && !slices.Equal(got, second) {
			t.Errorf("a reader saw %v", got)
		}
	}
	setter.Wait()
	if _, found := server.Find(first[0].ID); found {
		t.Error("a cell outlived its table")
	}
}
