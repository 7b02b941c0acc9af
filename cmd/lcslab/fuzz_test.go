package main

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"flag"
	"io"
	"os"
	"strings"
	"testing"
	"unicode"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/decode"
	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/lab"
	"github.com/mmelcs/mmelcs/internal/testkit/allocation"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
)

// FuzzDecode gives "lcslab decode" its input as text and, to get past the hex, as the
// octets of a message. Each line printed must be JSON that is safe on a terminal.
func FuzzDecode(f *testing.F) {
	samples := sampleMessages(f)
	for i, name := range decode.Formats() {
		f.Add(uint8(i), []byte("\ufeff# a comment\r\n10:45:7C:bc 0x1,0xa1 b3 12\nname 012d0758\n\x1b[2J"))
		for _, message := range samples[name] {
			f.Add(uint8(i), message)
		}
	}
	f.Fuzz(func(t *testing.T, format uint8, input []byte) {
		names := decode.Formats()
		name, digits := names[int(format)%len(names)], hex.EncodeToString(input)
		if octets, err := lab.ParseHex(digits); !bytes.Equal(octets, input) {
			t.Fatalf("%s reads as %x, %v", digits, octets, err)
		}
		checkDecode(t, name, string(input))
		checkDecode(t, name, digits)
	})
}

// sampleMessages returns the codecs' shorter vectors, by format.
func sampleMessages(f *testing.F) map[string][][]byte {
	header := slg.Header{SessionID: "s", OriginHost: "a", OriginRealm: "r", DestinationHost: "b", DestinationRealm: "r"}
	request, err := slg.Append(nil, &slg.ProvideLocationRequest{Header: header, Request: location.Request{
		Target: location.Identity{IMSI: "001010000000001"}, Client: location.Client{Type: location.ClientEmergency},
	}})
	if err != nil {
		f.Fatal(err)
	}
	samples := map[string][][]byte{"slg": {request}, "gad": {[]byte("\x10\x40\x00\x00\xc0\x00\x00\x01")}, "velocity": {{1, 0x2d, 7, 0x58}}}
	samples["map"] = [][]byte{[]byte("\x64\x12\x49\x01\x07\x6c\x0d\xa3\x0b\x02\x01\x01\x02\x01\x1b\x30\x03\x80\x01\x00")}
	for format, path := range map[string]string{"lcsap": "sls/testdata/lcsap", "nas": "nasloc/testdata/nas", "s1ap": "s1ap/testdata/s1ap"} {
		vectors, err := os.ReadFile("../../" + path + ".jsonl")
		if err != nil {
			f.Fatal(err)
		}
		for line := range bytes.Lines(vectors) {
			var vector struct{ Hex string }
			if err := json.Unmarshal(line, &vector); err != nil {
				f.Fatal(err)
			}
			if octets, _ := hex.DecodeString(vector.Hex); len(octets) < 200 {
				samples[format] = append(samples[format], octets)
			}
		}
	}
	return samples
}

func checkDecode(t *testing.T, format, input string) {
	var out bytes.Buffer
	var status int
	// The constant pays for the buffer of lines.
	allocation.Within(t, 128<<10+1024*len(input), func() {
		out.Reset()
		status = run(t.Context(), []string{"decode", format}, strings.NewReader(input), &out, io.Discard)
	})
	want := 0
	for line := range strings.Lines(out.String()) {
		if !json.Valid([]byte(line)) || strings.ContainsFunc(strings.TrimSuffix(line, "\n"), unicode.IsControl) {
			t.Fatalf("it printed %q", line)
		}
		if strings.HasPrefix(line, `{"error":`) {
			want = 1
		}
	}
	if status != want {
		t.Fatalf("exit status %d after %s", status, &out)
	}
}

// FuzzFlags parses a command line, whose words are parted by spaces, for every command.
// It runs none of them.
func FuzzFlags(f *testing.F) {
	for _, c := range commands {
		f.Add(c.example)
		flags := flag.NewFlagSet(c.name, flag.ContinueOnError)
		c.define(flags)
		flags.VisitAll(func(each *flag.Flag) { f.Add("--" + each.Name + " 1 -- --help") })
	}
	f.Add("--imei 49-015420-323751 --privacy notify --accuracy 5e1 --duration 1m30s")
	f.Add("--cell 001-01/0x19B01=48.8584,2.2945")
	f.Fuzz(func(t *testing.T, line string) {
		words := strings.Split(line, " ")
		for _, c := range commands {
			var arguments []string
			var err error
			allocation.Bound(t, []byte(line), func() {
				flags := flag.NewFlagSet(c.name, flag.ContinueOnError)
				flags.SetOutput(io.Discard)
				c.define(flags)
				arguments, err = parseAnywhere(flags, words)
			})
			if !strings.Contains(line, "-") && (err != nil || strings.Join(arguments, " ") != line) {
				t.Fatalf("%s: the arguments %q became %q, %v", c.name, words, arguments, err)
			}
		}
	})
}
