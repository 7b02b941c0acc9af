package amf_test

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/amf"
)

func TestNewNamesWhatIsWrong(t *testing.T) {
	for want, edit := range map[string]edit{
		`ID "amf1"`:                       func(c *amf.Config) { c.ID = "amf1" },
		"at least one":                    func(c *amf.Config) { c.GMLCs = nil },
		"GMLCs[0]: its Name":              func(c *amf.Config) { c.GMLCs[0].Name = "" },
		"GMLCs[0]: it cannot be notified": func(c *amf.Config) { c.GMLCs[0].URLs = nil },
		"GMLCs[0]: a URL must be http":    func(c *amf.Config) { c.GMLCs[0].URLs[0] = "sctp://gmlc:3868" },
		"LMFs[0]: a URL must hold no":     func(c *amf.Config) { c.LMFs[0].URL = "http://a:b@lmf" },
		"LMFs[0]: its URL is an API root": func(c *amf.Config) { c.LMFs[0].URL = "http://lmf?a" },
		"LMFs[0]: ID":                     func(c *amf.Config) { c.LMFs[0].ID = "" },
		"listed twice":                    func(c *amf.Config) { c.LMFs = append(c.LMFs, c.LMFs[0]) },
		"Timers.Paging":                   func(c *amf.Config) { c.Timers.Paging = -1 },
	} {
		config := amf.Config{
			ID: amfID, GMLCs: []amf.GMLC{{Name: "gmlc", URLs: []string{"http://gmlc"}}}, LMFs: []amf.LMF{{ID: lmfID, URL: "http://lmf"}},
		}
		edit(&config)
		if _, err := amf.New(config, new(host)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := amf.New(amf.Config{}, nil); err == nil || !strings.Contains(err.Error(), "host is nil") {
		t.Errorf("with no host: %v", err)
	}
}

func TestEachGenerationLinksOnlyItsOwn(t *testing.T) {
	for dir, unwanted := range map[string][]string{
		"../lcs": {"mmelcs/amf\n", "internal/wire/sbi\n"},
		".":      {"free5gc/", "mmelcs/lcs\n", "internal/link/diameter\n"},
	} {
		deps, err := exec.Command("go", "list", "-deps", dir).Output()
		if err != nil || !strings.Contains(string(deps), "internal/engine\n") {
			t.Fatalf("go list -deps %s: %v", dir, err)
		}
		for _, name := range unwanted {
			if strings.Contains(string(deps), name) {
				t.Errorf("%s links %s", dir, name)
			}
		}
	}
}
