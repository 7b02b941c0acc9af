package amf_test

import (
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
