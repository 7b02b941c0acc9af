package lcsyaml_test

import (
	"context"
	"fmt"
	"log"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rs/zerolog"
	"go.yaml.in/yaml/v3"

	"github.com/mmelcs/mmelcs/internal/link/esmlc"
	"github.com/mmelcs/mmelcs/internal/link/transport"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/lcsyaml"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
	"github.com/mmelcs/mmelcs/sls"
)

const examplePath = "../mmelcs.example.yaml"

func ExampleParse() {
	settings, err := lcsyaml.Parse([]byte(`
gmlcs:
  - host: gmlc.lab.example
    cells: {mcc: 001, mnc: 01, id: 0x0019B01}
timers:
  paging: 1m
`))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(settings.Config.GMLCs[0].Cells, settings.Config.Timers.Paging, settings.LogLevel)

	_, err = lcsyaml.Parse([]byte("timers: {pageing: 20s}"))
	fmt.Println(err)
	// Output:
	// [001-01/0x0019B01] 1m0s info
	// line 1: timers.pageing: unknown key; did you mean "paging"?
}

// start runs a module on a network in memory, and returns the QoS that it asks of
// its first E-SMLC for an emergency call.
func start(t *testing.T, config lcs.Config) (asked location.QoS) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		network := lcstest.NewNetwork()
		server, err := lcstest.NewESMLC(lcstest.ESMLCConfig{Network: network, URL: config.ESMLCs[0].URLs[0]})
		if err != nil {
			t.Fatal(err)
		}
		defer server.Close()
		host := lcstest.NewHost(lcstest.HostConfig{Subscribers: lcstest.LabSubscribers()})
		defer host.Close()
		requests := make(chan location.QoS, 8)
		config.Dialer, config.Listener = network.Dial, network.Listen
		config.Tap = func(p lcs.Packet) {
			message, _ := sls.Decode(p.Bytes)
			if request, is := message.(*sls.LocationRequest); is {
				requests <- request.QoS
			}
		}
		module, err := lcs.New(config, host)
		if err != nil {
			t.Fatal(err)
		}
		host.PostTo(module.Post)
		synctest.Wait()
		host.UE(2).StartEmergency()
		select {
		case asked = <-requests:
		case <-time.After(time.Minute):
			t.Error("the E-SMLC was not asked")
		}
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		_ = module.Close(ctx) // no GMLC takes the report
	})
	return asked
}

func TestExampleShowsTheRealDefaults(t *testing.T) {
	settings, err := lcsyaml.Load(examplePath)
	if err != nil {
		t.Fatal(err)
	}
	c := settings.Config
	equal(t, "the example", settings, lcsyaml.Settings{LogLevel: zerolog.InfoLevel, Config: lcs.Config{
		OriginHost: c.OriginHost, OriginRealm: c.OriginRealm, Listen: c.Listen, GMLCs: c.GMLCs, Relays: c.Relays, ESMLCs: c.ESMLCs,
		Emergency: lcs.Emergency{ReportWithin: 2 * time.Second}, // the one value that is advice
		Timers:    lcs.Timers{}.WithDefaults(), Limits: ops.Limits{}.WithDefaults(), Links: lcs.Links{}.WithDefaults(),
	}})
	equal(t, "weight", c.ESMLCs[0].Weight, esmlc.DefaultWeight)

	// The class alone makes the QoS explicit, and is not sent.
	explicit := parse(t, strings.Replace(read(t, examplePath), "class: unspecified", "class: best-effort", 1)).Config.Emergency.QoS
	explicit.Class = location.ClassUnspecified
	equal(t, "the QoS", explicit, start(t, c))
}

// The error for a key that is like no other lists the keys of its section.
func TestExampleListsEveryKey(t *testing.T) {
	var document yaml.Node
	if err := yaml.Unmarshal([]byte(read(t, examplePath)), &document); err != nil {
		t.Fatal(err)
	}
	listed := map[string][]string{} // by section, such as "gmlcs: {cells: "
	var walk func(section string, node *yaml.Node)
	walk = func(section string, node *yaml.Node) {
		for i, inner := range node.Content {
			if node.Kind != yaml.MappingNode {
				walk(section, inner)
			} else if i%2 == 0 {
				listed[section] = append(listed[section], inner.Value)
				walk(section+"{"+inner.Value+": ", node.Content[i+1])
			}
		}
	}
	walk("", &document)
	for _, section := range slices.Sorted(maps.Keys(listed)) {
		_, err := lcsyaml.Parse([]byte(section + "{zzzzzzzzzz: 1" + strings.Repeat("}", strings.Count(section, "{")+1)))
		_, known, found := strings.Cut(fmt.Sprint(err), "the keys here are: ")
		if !found {
			t.Fatalf("%s: %v", section, err)
		}
		for key := range strings.SplitSeq(known, ", ") {
			if !slices.Contains(listed[section], key) {
				t.Errorf("the example lacks %s%s", section, key)
			}
		}
	}
}

func TestExampleNamesOnlyLoopback(t *testing.T) {
	c := parse(t, read(t, examplePath)).Config
	urls := c.Listen
	for _, gmlc := range c.GMLCs {
		urls = append(urls, gmlc.URLs...)
	}
	for _, text := range slices.Concat(urls, c.Relays[0].URLs, c.ESMLCs[0].URLs) {
		u, err := transport.ParseURL(text, transport.Diameter)
		if err != nil || len(u.Hosts) == 0 {
			t.Errorf("%s names no host: %v", text, err)
		}
		for _, host := range u.Hosts {
			if ip, err := netip.ParseAddr(host); err != nil || !ip.IsLoopback() {
				t.Errorf("%s is not on loopback", text)
			}
		}
	}
}
