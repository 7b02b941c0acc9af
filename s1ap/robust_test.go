package s1ap_test

import (
	"bytes"
	"os"
	"os/exec"
	"runtime"
	"testing"

	"github.com/mmelcs/mmelcs/internal/testkit/allocation"
	"github.com/mmelcs/mmelcs/s1ap"
)

// seeds returns the short vectors and the reports with extensions.
func seeds(t testing.TB) (all [][]byte) {
	for _, v := range vectors(t) {
		if len(v.Hex) < 1000 {
			all = append(all, unhex(t, v.Hex))
		}
	}
	for _, b := range extendedReports(t) {
		all = append(all, b)
	}
	return all
}

// checkAnyInput holds for all input: it is left alone, and what decodes survives a round trip.
func checkAnyInput(t *testing.T, in []byte) {
	before := bytes.Clone(in)
	m, err := s1ap.Decode(in)
	if !bytes.Equal(in, before) {
		t.Fatalf("Decode changed its input %x", before)
	}
	if (m == nil) == (err == nil) {
		t.Fatalf("Decode(%x) = %v, %v", in, m, err)
	}
	if failure, ok := m.(*s1ap.LocationReportingFailure); err != nil || ok && failure.Cause.Group > s1ap.CauseMisc {
		return
	}
	checkDecodes(t, encode(t, m), m)
}

func FuzzDecode(f *testing.F) {
	for _, b := range seeds(f) {
		f.Add(b)
	}
	f.Fuzz(func(t *testing.T, in []byte) {
		allocation.Bound(t, in, func() { _, _ = s1ap.Decode(in) })
		checkAnyInput(t, in)
	})
}

func TestDamagedInput(t *testing.T) {
	for _, good := range seeds(t) {
		for i := range good {
			if m, err := s1ap.Decode(good[:i]); err == nil {
				t.Errorf("the first %d octets of %x decode to %v", i, good, m)
			}
			for _, mask := range []byte{1, 2, 4, 8, 0x10, 0x20, 0x40, 0x80, 0xff} {
				damaged := bytes.Clone(good)
				damaged[i] ^= mask
				checkAnyInput(t, damaged)
			}
		}
	}
	for octet := range 256 { // Every way to start a Cause, the one CHOICE that aper sees.
		in := pdu(t, 32, mmeIE, enbIE, "0002 40 01 00")
		in[len(in)-1] = byte(octet)
		checkAnyInput(t, in)
	}
}

// aper's logger holds the stderr that the process started with, so only a child can be listened to.
func TestNothingOnStderr(t *testing.T) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	child := exec.CommandContext(t.Context(), self, "-test.v", "-test.run=^TestDamagedInput$")
	child.Env = append(os.Environ(), "GOCOVERDIR="+t.TempDir())
	var stderr bytes.Buffer
	child.Stderr = &stderr
	out, err := child.Output()
	if err != nil || !bytes.Contains(out, []byte("--- PASS: TestDamagedInput")) {
		t.Fatalf("%v\n%s", err, out)
	}
	if stderr.Len() > 0 {
		t.Errorf("stderr holds %.500s", &stderr)
	}
}

func TestClaimedCountsAreNotAllocated(t *testing.T) {
	for _, in := range [][]byte{
		unhex(t, "0021400300ffff"),                   // 65,535 IEs
		pdu(t, 33, "0043 40 08 40 134001 abcd fffe"), // 65,535 extensions
		pdu(t, 47, "0094 00 01 07", "0093 00 01 c4"), // 65,536 octets
	} {
		const runs = 100
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		for range runs {
			if _, err := s1ap.Decode(in); err == nil {
				t.Fatalf("%x decodes", in)
			}
		}
		runtime.ReadMemStats(&after)
		if each := (after.TotalAlloc - before.TotalAlloc) / runs; each > 8192 {
			t.Errorf("Decode(%x) allocates %d bytes", in, each)
		}
	}
}
