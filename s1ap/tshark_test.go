package s1ap_test

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"github.com/mmelcs/mmelcs/internal/sim/pcap"
	"github.com/mmelcs/mmelcs/internal/testkit/outside"
	"github.com/mmelcs/mmelcs/s1ap"
)

func capture(t *testing.T, pdus [][]byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "s1ap.pcap")
	w, err := pcap.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	for _, b := range pdus {
		w.S1AP(false, b)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return path
}

// Both what we encode and the extensions that the other tests spell out in hex mean report().
func TestTsharkReadsReports(t *testing.T) {
	t.Parallel()
	pdus := [][]byte{encode(t, report())}
	for _, b := range extendedReports(t) {
		pdus = append(pdus, b)
	}
	rows := outside.TsharkFields(t, capture(t, pdus), "!_ws.malformed",
		"s1ap.MME_UE_S1AP_ID", "s1ap.ENB_UE_S1AP_ID", "s1ap.pLMNidentity", "s1ap.CellIdentity", "s1ap.tAC", "s1ap.eventType")
	want := slices.Repeat([][]string{{"1", "2", "134001,134001", "0x01234567", "43981", "1"}}, len(pdus))
	if !slices.EqualFunc(rows, want, slices.Equal) {
		t.Errorf("tshark shows %q\nwant %q", rows, want)
	}
}

func TestTsharkNamesCausesAsWeDo(t *testing.T) {
	t.Parallel()
	var pdus [][]byte
	var want []string
	for group, known := range []uint8{44, 2, 6, 7, 6} { // As many values as tshark 4.0 knows.
		for value := range known {
			m := &s1ap.LocationReportingFailure{Cause: s1ap.Cause{Group: s1ap.CauseGroup(group), Value: value}}
			checkDecodes(t, encode(t, m), m)
			pdus = append(pdus, encode(t, m))
			want = append(want, m.Cause.String())
		}
	}
	var got []string
	shown := regexp.MustCompile(`(?m)^ +(radioNetwork|transport|nas|protocol|misc): (\S+) \(\d+\)$`)
	for _, match := range shown.FindAllStringSubmatch(outside.Tshark(t, capture(t, pdus), "-O", "s1ap"), -1) {
		got = append(got, fmt.Sprintf("%s/%s", match[1], match[2]))
	}
	if !slices.Equal(got, want) {
		t.Errorf("tshark shows %q\nwant %q", got, want)
	}
}
