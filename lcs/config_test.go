package lcs_test

import (
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/internal/link/transport"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

func refusalOf(t *testing.T, edit func(*lcs.Config)) string {
	t.Helper()
	network := lcstest.NewNetwork()
	config := lcs.Config{
		OriginHost: lcstest.LabMME, OriginRealm: lcstest.LabRealm, Dialer: network.Dial, Listener: network.Listen,
		GMLCs:  []lcs.GMLC{{Host: lcstest.LabGMLC, URLs: []string{"tcp://127.0.0.1:3868"}}},
		ESMLCs: []lcs.ESMLC{{ID: 1, URLs: []string{"tcp://127.0.0.1:9082"}}},
	}
	edit(&config)
	// The embedding hides the host's optional interfaces.
	module, err := lcs.New(config, struct{ mmeadapter.Host }{lcstest.NewHost(lcstest.HostConfig{})})
	if err == nil {
		t.Fatalf("the config was accepted; Close = %v", module.Close(t.Context()))
	}
	return err.Error()
}

func TestConfigErrorsNameTheirCause(t *testing.T) {
	for want, edit := range map[string]func(*lcs.Config){
		"OriginHost":                     func(c *lcs.Config) { c.OriginHost = "" },
		"OriginRealm":                    func(c *lcs.Config) { c.OriginRealm = "" },
		`"my mme"`:                       func(c *lcs.Config) { c.OriginHost = "my mme" },
		"GMLCs: at least one":            func(c *lcs.Config) { c.GMLCs = nil },
		"GMLCs[0]: its Host":             func(c *lcs.Config) { c.GMLCs[0].Host = "" },
		"GMLCs[0]: it cannot be reached": func(c *lcs.Config) { c.GMLCs[0].URLs = nil },
		"listed twice":                   func(c *lcs.Config) { c.GMLCs = append(c.GMLCs, c.GMLCs[0]) },
		`Via names "dra"`:                func(c *lcs.Config) { c.GMLCs[0].Via = []string{"dra"} },
		"MCC":                            func(c *lcs.Config) { c.GMLCs[0].Cells = []location.Cell{{PLMN: location.PLMN{MCC: "1", MNC: "01"}}} },
		"client type":                    func(c *lcs.Config) { c.GMLCs[0].ClientTypes = []location.ClientType{0} },
		"http://gmlc":                    func(c *lcs.Config) { c.GMLCs[0].URLs = []string{"http://gmlc"} },
		"TLS":                            func(c *lcs.Config) { c.Listener, c.Listen = nil, []string{"tls://127.0.0.1:0"} },
		"Relays[0]: Host":                func(c *lcs.Config) { c.Relays = []lcs.Relay{{}} },
		"Relays[0]: it cannot be":        func(c *lcs.Config) { c.Relays = []lcs.Relay{{Host: "dra"}} },
		`listen on "tcp://mme:1"`:        func(c *lcs.Config) { c.Listen = []string{"tcp://mme:1", "tcp://mme:1"} },
		"E-SMLC 1: has no URL":           func(c *lcs.Config) { c.ESMLCs[0].URLs = nil },
		"E-SMLC 1: ID is used twice":     func(c *lcs.Config) { c.ESMLCs = append(c.ESMLCs, c.ESMLCs[0]) },
		"ReportWithin is negative":       func(c *lcs.Config) { c.Emergency.ReportWithin = -1 },
		"Timers.Paging is negative":      func(c *lcs.Config) { c.Timers.Paging = -1 },
		"Limits.Reports is negative":     func(c *lcs.Config) { c.Limits.Reports = -1 },
		"Links.Stall is negative":        func(c *lcs.Config) { c.Links.Stall = -1 },
		"Emergency.QoS: an accuracy":     func(c *lcs.Config) { c.Emergency.QoS.Horizontal.Value = 200 },
		"Emergency.QoS: ResponseTime":    func(c *lcs.Config) { c.Emergency.QoS.ResponseTime = 30 },
		"CellRefresher":                  func(c *lcs.Config) { c.RefreshCell = true },
	} {
		t.Run(want, func(t *testing.T) {
			if got := refusalOf(t, edit); !strings.Contains(got, want) {
				t.Errorf("New = %s", got)
			}
		})
	}
	if _, err := lcs.New(lcs.Config{}, nil); err == nil || !strings.Contains(err.Error(), "host is nil") {
		t.Errorf("New with no host = %v", err)
	}
}

func TestMissingSCTPIsNamedWithItsAlternative(t *testing.T) {
	if transport.CheckSCTP() == nil {
		t.Skip("this kernel has SCTP")
	}
	urls := []string{"sctp://127.0.0.1:9082"}
	for name, edit := range map[string]func(*lcs.Config){
		"SLs":           func(c *lcs.Config) { c.Dialer, c.ESMLCs[0].URLs = nil, urls },
		"SLg dialling":  func(c *lcs.Config) { c.Dialer, c.GMLCs[0].URLs = nil, urls },
		"SLg listening": func(c *lcs.Config) { c.Listener, c.Listen = nil, urls },
	} {
		if got := refusalOf(t, edit); !strings.Contains(got, "no SCTP") || !strings.Contains(got, "tcp://") {
			t.Errorf("%s: New = %s", name, got)
		}
	}
}
