package diameter_test

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/fiorix/go-diameter/v4/diam"
	"github.com/fiorix/go-diameter/v4/diam/datatype"
	"github.com/fiorix/go-diameter/v4/diam/dict"
	"github.com/fiorix/go-diameter/v4/diam/sm"

	"github.com/mmelcs/mmelcs/internal/link/diameter"
	"github.com/mmelcs/mmelcs/internal/testkit/outside"
)

func receive[T any](t testing.TB, c <-chan T) (value T) {
	t.Helper()
	select {
	case value = <-c:
	case <-time.After(10 * time.Second):
		t.Fatal("nothing arrived")
	}
	return value
}

func onLoopback(host string, peer diameter.Peer) (diameter.Config, <-chan bool) {
	up := make(chan bool, 100)
	return diameter.Config{
		Host: host, Realm: "lab", Listen: []string{"tcp://127.0.0.1:0"}, Peers: []diameter.Peer{peer},
		Handler: func(*diameter.Request) {}, OnPeer: func(_ string, isUp bool) { up <- isUp },
	}, up
}

// goDiameter is a GMLC on another stack, with a private dictionary. It answers each request of SLg,
// and reports each DWR and each answer.
type goDiameter struct {
	*sm.StateMachine
	dictionary *dict.Parser
	seen       chan *diam.Message
}

func newGoDiameter(t *testing.T) *goDiameter {
	dictionary, err := dict.NewParser("testdata/dictionary.xml")
	must(t, err)
	g := &goDiameter{dictionary: dictionary, seen: make(chan *diam.Message, 1000)}
	note := func(_ diam.Conn, m *diam.Message) { g.seen <- m }
	g.StateMachine = sm.New(&sm.Settings{
		OriginHost: "gmlc.lab", OriginRealm: "lab", VendorID: 10415, ProductName: "go-diameter", Dict: dictionary, OnDWR: note,
		HostIPAddresses: []datatype.Address{datatype.Address(net.IPv4(127, 0, 0, 1))},
	})
	g.HandleFunc("PLA", note)
	g.HandleFunc("PLR", func(c diam.Conn, m *diam.Message) { _, _ = m.Answer(2001).WriteTo(c) })
	g.HandleFunc("DPR", func(c diam.Conn, m *diam.Message) { _, _ = m.Answer(2001).WriteTo(c) })
	return g
}

func wantExchange(t *testing.T, node *diameter.Node, up <-chan bool) {
	t.Helper()
	receive(t, up)
	answer, err := node.Exchange(t.Context(), "gmlc.lab", plr(0, 0, node.NextEndToEnd(), "mme.lab"), false)
	must(t, err)
	message(answer).wantResult(t, 2001)
}

func TestGoDiameterClient(t *testing.T) {
	config, up := onLoopback("mme.lab", diameter.Peer{Host: "gmlc.lab"})
	node, g := start(t, config), newGoDiameter(t)
	client := sm.Client{
		Handler: g.StateMachine, Dict: g.dictionary,
		AuthApplicationID: []*diam.AVP{diam.NewAVP(authApp, 0x40, 0, datatype.Unsigned32(slg))},
	}
	conn, err := client.Dial(strings.TrimPrefix(node.ListenURLs()[0], "tcp://"))
	must(t, err)
	defer conn.Close()
	wantExchange(t, node, up)
	_, err = conn.Write(plr(0, 1, 1, "gmlc.lab", str(destHost, "other.lab")))
	must(t, err)
	result, err := receive(t, g.seen).FindAVP(resultCode, 0)
	must(t, err)
	if result.Data != datatype.Unsigned32(3002) {
		t.Fatalf("go-diameter read %v", result)
	}
}

func TestGoDiameterServer(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer listener.Close()
	g := newGoDiameter(t)
	go func() { _ = (&diam.Server{Handler: g, Dict: g.dictionary}).Serve(listener) }()
	config, up := onLoopback("mme.lab", diameter.Peer{Host: "gmlc.lab", URLs: []string{"tcp://" + listener.Addr().String()}})
	config.Watchdog = 200 * time.Millisecond
	wantExchange(t, start(t, config), up)
	for range 2 { // a second DWR comes only if the first was answered
		if m := receive(t, g.seen); m.Header.CommandCode != cmdWatchdog {
			t.Fatalf("go-diameter read %v", m)
		}
	}
}

func TestTsharkReadsBaseMessages(t *testing.T) {
	text2pcap := outside.Tool(t, "text2pcap")
	var dump journal
	withRig(t, func(c *diameter.Config) {
		c.Tap = func(_ string, sent bool, m []byte) {
			if sent {
				dump.add(fmt.Sprintf("000000 % x\n", m))
			}
		}
	}, func(t *testing.T, r *rig) {
		r.dial().ask(cer("who.lab", slgApp))
		synctest.Wait() // the tap keeps order on one link only
		p := r.connect("gmlc.lab")
		p.wantAlive()
		p.ask(plr(0, 1, 1, "gmlc.lab", str(destHost, "x"), proxy("p")))
		p.ask(msg(flagR, cmdDisconnect, 0, 2, 2, origin("gmlc.lab")))
		p.expect(cmdWatchdog)
		must(t, r.Close(t.Context()))
	})
	text, capture := filepath.Join(t.TempDir(), "dump.txt"), filepath.Join(t.TempDir(), "dump.pcap")
	must(t, os.WriteFile(text, []byte(strings.Join(dump.take(), "")), 0o600))
	must(t, exec.CommandContext(t.Context(), text2pcap, "-T", "3868,40000", text, capture).Run())
	outside.TsharkClean(t, capture)
	got := fmt.Sprint(outside.TsharkFields(t, capture, "", "diameter.cmd.code", "diameter.Result-Code", "diameter.Auth-Application-Id"))
	if want := "[[257 3010 16777255] [257 2001 16777255] [280 2001 ] [8388620 3002 ] [282 5005 ] [280  ] [282  ]]"; got != want {
		t.Fatalf("got  %s\nwant %s", got, want)
	}
}

// BenchmarkExchange measures both nodes of a round trip over loopback TCP, with duplicate detection.
func BenchmarkExchange(b *testing.B) {
	answer := plr(0, 0, 0, "").reply("mme.lab", 2001, attr(userName, make([]byte, 100)))
	config, _ := onLoopback("mme.lab", diameter.Peer{Host: "gmlc.lab"})
	config.Handler = func(r *diameter.Request) { _ = r.Answer(answer, false) }
	config, up := onLoopback("gmlc.lab", diameter.Peer{Host: "mme.lab", URLs: start(b, config).ListenURLs()})
	gmlc := start(b, config)
	receive(b, up)
	b.ReportAllocs()
	b.SetParallelism(64)
	b.ResetTimer()
	b.RunParallel(func(pb *testing.PB) {
		request := plr(0, 0, 0, "gmlc.lab", str(destHost, "mme.lab"), attr(userName, make([]byte, 200)))
		for pb.Next() {
			copy(request[16:], be32(gmlc.NextEndToEnd()))
			if _, err := gmlc.Exchange(context.Background(), "mme.lab", request, false); err != nil {
				b.Error(err)
				return
			}
		}
	})
}
