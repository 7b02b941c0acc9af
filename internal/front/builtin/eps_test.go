package builtin_test

import (
	"encoding/hex"
	"testing"

	"github.com/mmelcs/mmelcs/internal/front/builtin"
	"github.com/mmelcs/mmelcs/sls"
)

func TestForEPSNamesEachMethod(t *testing.T) {
	type attempts = []builtin.Attempt
	cell := builtin.Attempt{Method: builtin.CellID, Usage: builtin.Used}
	for want, tried := range map[string]attempts{
		"":           nil,
		"4003":       {cell},
		"4013":       {{Method: builtin.EnhancedCellID, Usage: builtin.Used}},
		"410310":     {cell, {Method: builtin.EnhancedCellID}},
		"2083":       {{Method: builtin.GNSS, Usage: builtin.Used, Satellites: 1}},
		"2084":       {{Method: builtin.GNSS, Usage: builtin.Used}},
		"22838bab":   {{Method: builtin.GNSS, Usage: builtin.Used, Satellites: 0b11001}},
		"60030800":   {cell, {Method: builtin.GNSS}},
		"6002193a30": {{Usage: builtin.UsedToVerify}, {Method: builtin.GNSS, Usage: builtin.Used, Satellites: 0b110}},
	} {
		fix := builtin.Result{Attempts: tried}.ForEPS()
		if got := hex.EncodeToString(fix.PositioningData); got != want {
			t.Errorf("%v gives %s, want %s", tried, got, want)
		}
		if _, err := sls.Append(nil, &sls.LocationResponse{Fix: fix}); err != nil {
			t.Errorf("LCS-AP cannot carry %s: %v", want, err)
		}
	}
}
