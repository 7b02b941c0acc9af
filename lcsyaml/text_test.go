package lcsyaml_test

import (
	"math/bits"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/mmelcs/mmelcs/internal/testkit/allocation"
	"github.com/mmelcs/mmelcs/lcsyaml"
)

func encode(t testing.TB, as encoding.Encoding, text string) string {
	t.Helper()
	encoded, err := as.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

var utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)

func TestEveryWayOfSavingGivesTheSameResult(t *testing.T) {
	clean := strings.Replace(read(t, examplePath), "state_dir:", "state_dir: /srv/Zoë’s 👩\u200d🎨", 1)
	want := parse(t, clean)
	equal(t, "state_dir", want.StateDir, "/srv/Zoë’s 👩\u200d🎨")
	for _, as := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, utf16LE, unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r", " \t\n"} {
			equal(t, end, parse(t, encode(t, as, strings.ReplaceAll(clean, "\n", end))), want)
			refused(t, encode(t, as, "timers:"+end+end+"  paging: 1"), "line 3: timers.paging")
		}
	}
	for _, text := range []string{
		"\uFEFF\uFEFF" + clean, "---\n" + clean + "...\n", clean + "---\n# nothing\n", "%YAML 1.2\n---\n" + clean,
		"# caf\xe9 \x93a\x94\n\t# “b”\u00a0\n\t\n\u00a0\n" + clean, strings.ReplaceAll(clean, "_host: ", "_host:\t"),
	} {
		equal(t, text[:20], parse(t, text), want)
	}
}

func TestWhatCannotBeReadNamesItsLineAndFix(t *testing.T) {
	for text, want := range map[string]string{
		"timers:\n\tpaging: 1s":                 "line 2: a tab in the indentation; indent with spaces",
		"listen:\n-\ttcp://127.0.0.1":           "line 2: a tab in the indentation",
		"\nstate_dir: caf\xe9":                  "line 2: a character that is not UTF-8, perhaps from a legacy code page; save the file as UTF-8",
		"state_dir: 'a #\xe9'":                  "line 1: state_dir: a character that is not UTF-8",
		"\nstate_dir: “a”":                      "line 2: smart quote “; type a straight quote",
		"listen:\n  – tcp://127.0.0.1":          "line 2: typographic dash",
		"timers:\n\u00a0\u00a0paging: 1s":       "line 2: non-breaking or other special space U+00A0; type an ordinary space",
		"state_dir: a\u00a0# b":                 "line 1: non-breaking",
		"timers:\n\uFEFFlinks:":                 "line 2: invisible character U+FEFF",
		"# a\u2028refresh_cell: true":           "line 1: control character U+2028",
		"timers:\n\x1a":                         "line 2: control character U+001A",
		"timers：\n":                             "line 1: a full-width colon",
		"timers:\n---\nlinks:":                  `line 2: a second document starts here; remove the "---"`,
		"timers:\n  paging: 1s\n abort: 1s\n\n": "line 3: not valid YAML",
		"timers:\n\nlinks: *a\n\n":              "line 3: not valid YAML: unknown anchor",
		"timers:\nstate_dir: \"a\nlinks:\n":     "line 2: not valid YAML",
		"timers:\nstate_dir: \"C:\\Users\"\n":   "in single quotes",

		encode(t, utf16LE, "timers:\n")[:17]:                                "ends in half a character",
		encode(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "timers:"): "line 1: the file is UTF-32",
	} {
		refused(t, text, want)
	}
	refused(t, strings.Repeat("#", 8<<20+1), "larger than 8 MiB")
}

func TestSavedFiles(t *testing.T) {
	want := parse(t, read(t, "testdata/saved/original.yaml"))
	equal(t, "the cell", want.Config.GMLCs[0].Cells[0].String(), "001-01/0x0000064")
	// The two code pages show only in a comment.
	for _, name := range []string{"bom", "utf16", "crlf", "cr", "mixed-line-ends", "boolean-case", "cp1252", "cp932"} {
		equal(t, name, parse(t, read(t, "testdata/saved/"+name+".yaml")), want)
	}
	for name, message := range map[string][]string{
		"markdown-fence": {"line 1: a Markdown code fence", "line 15: a Markdown code fence"},
		"nbsp-after-key": {"line 2: non-breaking"},
		"tab-indent":     {"a tab in the indentation"},
	} {
		refused(t, read(t, "testdata/saved/"+name+".yaml"), message...)
	}
}

func FuzzParse(f *testing.F) {
	saved, _ := filepath.Glob("testdata/saved/*.yaml")
	for _, path := range append(saved, examplePath, "testdata/full.yaml") {
		text, _, _ := strings.Cut(strings.ReplaceAll(read(f, path), "tls://", ""), "\ntls:")
		f.Add([]byte(text))
	}
	f.Add([]byte("relays: [&a {host: a}, {<<: [*a], host: b}]\n---\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if text := strings.ReplaceAll(string(data), "\x00", ""); strings.Contains(text, "tls") || strings.Contains(text, `\`) {
			t.Skip("it may name files to read")
		}
		// To find the line of a syntax error, the text is parsed again for each halving of its lines.
		parses := 2 + bits.Len(uint(len(data)))
		allocation.Within(t, 256<<10+parses*(16<<10+1024*len(data)), func() { _, _ = lcsyaml.Parse(data) })
		settings, err := lcsyaml.Parse(data)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "line ") {
				t.Fatalf("no line in: %v", err)
			}
			return
		}
		if text := string(data); utf8.Valid(data) && !strings.ContainsAny(text, "\x00\r") {
			again, err := lcsyaml.Parse([]byte(encode(t, utf16LE, strings.ReplaceAll(text, "\n", "\r\n"))))
			if err != nil || !reflect.DeepEqual(again, settings) {
				t.Fatalf("as UTF-16 with CRLF: %+v, %v; want %+v", again, err, settings)
			}
		}
	})
}
