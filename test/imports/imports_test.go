// Package imports_test holds the module's imports to one direction. Test files are
// not bound by it, since a test may put any parts together.
package imports_test

import (
	"bytes"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const (
	root   = "../.."
	module = "github.com/mmelcs/mmelcs/"
)

// A layer is some packages, and what they may import of this module besides base.
// A name stands for a package and for all below it.
type layer struct {
	name            string
	packages, allow []string
}

var (
	base       = []string{"internal/base"}
	vocabulary = []string{"location", "mmeadapter", "ops"}
	decisions  = []string{"fsm"}
	codecs     = []string{"slg", "sls", "nasloc", "s1ap", "internal/wire"}
	links      = []string{"internal/link"}
	reports    = []string{"internal/report"}
	running    = []string{"internal/engine"}
	attaching  = []string{"internal/front"}
	frontEnds  = []string{"lcs", "amf", "msc"}
	optional   = []string{"smlc", "camara", "boltstore", "metrics", "lcsyaml", "capi"}
	testParts  = []string{"internal/sim", "internal/testkit"}
	tools      = []string{"lcstest", "examples", "cmd", "test"}

	belowFrontEnds = slices.Concat(vocabulary, decisions, codecs, links, reports, running, attaching)
)

// layers is searched in order, so an exception comes before its rule. A layer's
// packages import each other only if it allows them.
var layers = []layer{
	{"base", base, nil},
	{"vocabulary", vocabulary, slices.Concat(vocabulary, []string{"internal/wire/enum"})},
	{"decisions", decisions, slices.Concat(vocabulary, decisions)},
	{"codecs", codecs, slices.Concat(vocabulary, []string{"internal/wire"})},
	{"links", links, slices.Concat(vocabulary, codecs, links)},
	// The journal stores an emergency call as the machine describes it.
	{"journal", []string{"internal/report/journal"}, slices.Concat(vocabulary, decisions, reports)},
	{"reports", reports, slices.Concat(vocabulary, reports)},
	{"running", running, slices.Concat(vocabulary, decisions, reports, running)},
	{"attaching", attaching, belowFrontEnds},
	{"front ends", frontEnds, belowFrontEnds},
	{"optional parts", optional, slices.Concat(belowFrontEnds, frontEnds, optional)},
	{"parts of tests", testParts, slices.Concat(belowFrontEnds, testParts)},
	{"tools", tools, slices.Concat(belowFrontEnds, frontEnds, optional, testParts, tools)},
}

func TestImportsPointOneWay(t *testing.T) {
	for name, imports := range list(t, "Imports") {
		i := slices.IndexFunc(layers, func(l layer) bool { return among(l.packages, name) })
		if i < 0 {
			t.Errorf("%s is in no layer", name)
			continue
		}
		for _, path := range imports {
			if own, ok := strings.CutPrefix(path, module); ok && !among(base, own) && !among(layers[i].allow, own) {
				t.Errorf("%s imports %s, which the layer %q may not", name, own, layers[i].name)
			}
		}
	}
}

// These two rules follow from the table, and must outlast any change to it.
func TestNothingBelowAFrontEndLinksOne(t *testing.T) {
	for name, linked := range list(t, "Deps") {
		var unwanted []string
		switch {
		case among([]string{"internal"}, name):
			unwanted = slices.Concat(frontEnds, []string{"lcstest"})
		case among(frontEnds, name):
			unwanted = slices.Concat(frontEnds, optional, tools)
		}
		for _, path := range linked {
			if own, ok := strings.CutPrefix(path, module); ok && among(unwanted, own) {
				t.Errorf("%s links %s", name, own)
			}
		}
	}
}

func TestEachFrontEndLinksOnlyWhatItNeeds(t *testing.T) {
	linked := list(t, "Deps")
	optionalLibraries := []string{"prometheus", "bbolt", "gopacket", "yaml", "free5gc", "logrus"}
	for name, others := range map[string][]string{
		"lcs": {"internal/wire/sbi", "net/http", "html", "webmap", module + "camara", module + "smlc"},
		"amf": {"internal/link/diameter", module + "slg", module + "sls"},
		"msc": {"internal/link/diameter", "internal/wire/sbi", "net/http", module + "slg", module + "sls", module + "smlc"},
	} {
		if !slices.Contains(linked[name], module+"internal/engine") {
			t.Fatalf("%s does not link the engine, but only %v", name, linked[name])
		}
		for _, unwanted := range slices.Concat(optionalLibraries, others) {
			if slices.ContainsFunc(linked[name], func(path string) bool { return strings.Contains(path, unwanted) }) {
				t.Errorf("%s links %s", name, unwanted)
			}
		}
	}
}

func TestOnlyMSCLinksTheCircuitSwitchedCodecs(t *testing.T) {
	linked := list(t, "Deps")
	for _, name := range []string{"lcs", "amf", "msc", "lcsyaml", "lcsyaml/amfyaml", "capi"} {
		for _, codec := range []string{"gsmmap", "tcap", "bssmap"} {
			if has := slices.Contains(linked[name], module+"internal/wire/"+codec); has != (name == "msc") {
				t.Errorf("%s links %s: %t", name, codec, has)
			}
		}
	}
}

// Its dictionaries cost a program megabytes at start, so it is only a peer in tests.
func TestNothingLinksGoDiameter(t *testing.T) {
	for name, linked := range list(t, "Deps") {
		if slices.ContainsFunc(linked, func(path string) bool { return strings.Contains(path, "/go-diameter") }) {
			t.Errorf("%s links go-diameter", name)
		}
	}
}

func TestEachYAMLReaderLinksOneFrontEnd(t *testing.T) {
	linked := list(t, "Deps")
	for name, own := range map[string]string{"lcsyaml": "lcs", "capi": "lcs", "lcsyaml/amfyaml": "amf"} {
		for _, end := range frontEnds {
			if has := slices.Contains(linked[name], module+end); has != (end == own) {
				t.Errorf("%s links %s: %t", name, end, has)
			}
		}
	}
}

func TestInternalHasFewEntries(t *testing.T) {
	const most = 8
	if entries, err := os.ReadDir(filepath.Join(root, "internal")); err != nil || len(entries) > most {
		t.Errorf("internal/ has %v (%v), want at most %d entries", entries, err, most)
	}
}

func among(trees []string, name string) bool {
	return slices.ContainsFunc(trees, func(tree string) bool { return strings.HasPrefix(name+"/", tree+"/") })
}

// list returns a field of go list for each package of the module.
func list(t *testing.T, field string) map[string][]string {
	t.Helper()
	// The test cache does not see what go list reads. Reading each directory here
	// makes an edit anywhere run the test again.
	err := filepath.WalkDir(root, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && entry.Name() == ".git" {
			return fs.SkipDir
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	var stderr bytes.Buffer
	command := exec.CommandContext(t.Context(), "go", "list", "-f", `{{.ImportPath}} {{join .`+field+` " "}}`, "./...")
	command.Dir, command.Stderr = root, &stderr
	output, err := command.Output()
	if err != nil {
		t.Fatalf("go list: %v\n%s", err, &stderr)
	}
	packages := map[string][]string{}
	for line := range strings.Lines(string(output)) {
		paths := strings.Fields(line)
		packages[strings.TrimPrefix(paths[0], module)] = paths[1:]
	}
	if len(packages["lcs"]) == 0 {
		t.Fatalf("go list gave no %s for lcs:\n%s", field, output)
	}
	return packages
}
