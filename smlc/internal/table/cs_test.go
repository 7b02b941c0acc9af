package table

import (
	"strings"
	"testing"
)

func FuzzReadCS(f *testing.F) {
	f.Add("radio,mcc,mnc,lac,ci,sac,lat,lon\nGSM,1,1,7,1,,1,1\nUMTS,1,1,7,,1,2,2\n,1,1,,7/2/utran,,3,3")
	f.Fuzz(func(t *testing.T, text string) {
		cells, err := ReadCS(strings.NewReader(text))
		if err != nil {
			return
		}
		for c := range cells.All() {
			if found, _ := cells.Find(c.ID); found != c {
				t.Fatalf("%+v is found as %+v", c, found)
			}
		}
	})
}
