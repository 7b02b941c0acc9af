package location_test

import (
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/location"
)

func TestTextOfCSCells(t *testing.T) {
	plmn := location.PLMN{MCC: "001", MNC: "01"}
	for _, test := range []struct {
		text, also string
		want       location.Cell
	}{
		{"001-01/7/4660/geran", "00101/007/0x1234/GERAN", location.Cell{PLMN: plmn, Kind: location.GERANCell, LAC: 7, ID: 4660}},
		{"001-01/65535/0/utran", "001-01/0xFFFF/0/utran", location.Cell{PLMN: plmn, Kind: location.UTRANCell, LAC: 65535}},
	} {
		for _, text := range []string{test.text, test.also} {
			var cell location.Cell
			if err := cell.UnmarshalText([]byte(text)); err != nil || cell != test.want || cell.Validate() != nil || cell.String() != test.text {
				t.Errorf("%q reads as %v, %v", text, cell, err)
			}
		}
	}
	for text, want := range map[string]string{
		"001-01/7/geran": "location area code", "001-01/65536/1/geran": "16 bits", "001-01/7/65536/utran": "16 bits",
		"/7/1/geran": "no PLMN", "001-01/7/1/geran/nr": "not like", "001-01/7/1": "not like",
	} {
		if err := new(location.Cell).UnmarshalText([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
	for want, cell := range map[string]location.Cell{
		"16 bits":        {PLMN: plmn, Kind: location.GERANCell, ID: 1 << 16},
		"NR too":         {PLMN: plmn, Kind: location.UTRANCell, NR: true},
		"only a cell":    {PLMN: plmn, LAC: 1},
		"does not exist": {PLMN: plmn, Kind: location.UTRANCell + 1},
	} {
		if err := cell.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%#v gives %v, want %q", cell, err, want)
		}
	}
}
