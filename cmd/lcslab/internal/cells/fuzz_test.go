package cells_test

import (
	"math"
	"testing"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/cells"
)

// Whatever the flag accepts must be one cell, on the earth.
func FuzzFlag(f *testing.F) {
	for _, text := range []string{"001-01/0x0019B01=48.8584,2.2945", "001-01/7=−2,180", "=1,2", "001-01/7=91,0", "001-01/7=0,NaN"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		table := cells.Table{}
		if err := table.Set(text); (err == nil) != (len(table) == 1) {
			t.Fatalf("%d cells, and the error %v", len(table), err)
		}
		for cell, at := range table {
			if cell.IsZero() || !(math.Abs(at.Latitude) <= 90 && math.Abs(at.Longitude) <= 180) {
				t.Fatalf("%v is at %v", cell, at)
			}
		}
	})
}
