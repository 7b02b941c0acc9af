package sls_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/internal/testkit/allocation"
	"github.com/mmelcs/mmelcs/sls"
)

type vector struct {
	Name, Hex, GAD, Velocity string
	Value                    any
	DecodeOnly               bool
}

func vectors(t testing.TB) (all []vector) {
	t.Helper()
	for _, file := range []string{"testdata/lcsap.jsonl", "testdata/lcsap-more.jsonl"} {
		for line := range bytes.Lines(must(os.ReadFile(file))) {
			var v vector
			if err := json.Unmarshal(line, &v); err != nil {
				t.Fatalf("%s: %v", file, err)
			}
			v.DecodeOnly = v.DecodeOnly || strings.Contains(v.Name, "unknown IE")
			all = append(all, v)
		}
	}
	return all
}

func vectorNamed(t testing.TB, name string) []byte {
	t.Helper()
	for _, v := range vectors(t) {
		if v.Name == name {
			return unhex(v.Hex)
		}
	}
	t.Fatalf("no vector %q", name)
	return nil
}

func TestVectors(t *testing.T) {
	for _, v := range vectors(t) {
		t.Run(v.Name, func(t *testing.T) {
			want := messageOf(node{v.Value})
			got, err := sls.Decode(unhex(v.Hex))
			if err != nil || !reflect.DeepEqual(got, want) {
				t.Fatalf("decoded %+v, %v\nwant    %+v", got, err, want)
			}
			if m, ok := got.(*sls.LocationResponse); ok {
				if gad := hex.EncodeToString(m.Fix.Shape.AppendOctets(nil)); gad != v.GAD {
					t.Errorf("GAD %s, want %s", gad, v.GAD)
				}
				if velocity := hex.EncodeToString(m.Fix.Velocity.AppendOctets(nil)); velocity != v.Velocity {
					t.Errorf("velocity %s, want %s", velocity, v.Velocity)
				}
			}
			if v.DecodeOnly {
				return
			}
			// A used buffer shows that nothing before dst, or left in it, counts.
			used := bytes.Repeat([]byte{0xff}, 64)
			pdu, err := sls.Append(used[:1], want)
			if err != nil || hex.EncodeToString(pdu) != "ff"+v.Hex {
				t.Errorf("encoded %x, %v\nwant    ff%s", pdu, err, v.Hex)
			}
		})
	}
}

func TestLongAPDUs(t *testing.T) {
	for line := range strings.Lines(string(must(os.ReadFile("testdata/long-apdus.txt")))) {
		var length int
		var digest []byte
		must(fmt.Sscanf(line, "%d %x", &length, &digest))
		want := &sls.ConnectionOriented{CorrelationID: 0xc0ffee01, Payload: sls.LPP, APDU: make([]byte, length)}
		for i := range want.APDU {
			want.APDU[i] = byte(i % 251)
		}
		pdu, err := sls.Append(nil, want)
		if sum := sha256.Sum256(pdu); err != nil || !bytes.Equal(sum[:], digest) {
			t.Errorf("%d octets: wrong encoding, %v", length, err)
		}
		if got, err := sls.Decode(pdu); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%d octets: wrong decoding, %v", length, err)
		}
	}
}

func TestTruncationAtEveryOctet(t *testing.T) {
	for _, v := range vectors(t) {
		pdu := unhex(v.Hex)
		for n := range len(pdu) {
			cuts := [][]byte{pdu[:n]}
			if n >= 4 && len(pdu) < 128 {
				// With the outer length put right, the fault is found further in.
				cut := bytes.Clone(pdu[:n])
				cut[3] = byte(n - 4)
				cuts = append(cuts, cut)
			}
			for _, cut := range cuts {
				var failure *sls.DecodeError
				if m, err := sls.Decode(cut); m != nil || !errors.As(err, &failure) {
					t.Fatalf("%s cut to %d octets: %+v, %v", v.Name, n, m, err)
				}
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, v := range vectors(f) {
		if len(v.Hex) < 2000 {
			f.Add(unhex(v.Hex))
		}
	}
	f.Add(unhex("000100c4"))
	f.Add(unhex("2000000300ffff"))
	f.Fuzz(func(t *testing.T, pdu []byte) {
		allocation.Within(t, 48<<10+64*len(pdu), func() { _, _ = sls.Decode(pdu) })
		m, err := sls.Decode(pdu)
		if err != nil {
			return
		}
		encoded, err := sls.Append(nil, m)
		if err != nil {
			t.Fatalf("%+v does not encode: %v", m, err)
		}
		if again, err := sls.Decode(encoded); err != nil || !reflect.DeepEqual(again, m) {
			t.Fatalf("%+v came back as %+v, %v", m, again, err)
		}
	})
}
