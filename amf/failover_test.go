package amf_test

import (
	"context"
	"encoding/binary"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/amf"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Frame types, flags and error codes of RFC 9113.
const (
	frameData, frameHeaders, frameReset, frameSettings, framePing, frameGoAway = 0, 1, 3, 4, 6, 7
	flagAck, flagEndStream, flagEndHeaders                                     = 1, 1, 4
	codeNone, codeInternal, codeRefusedStream, codeCalm                        = 0, 2, 7, 11
)

// framer is a peer that writes HTTP/2 frames by hand.
type framer struct {
	net.Listener
	requests, pings, connections atomic.Int32
}

// reaction is what a framer does once it has a whole request.
type reaction func(f *framer, conn net.Conn, stream uint32)

func writeFrame(conn net.Conn, kind, flags byte, stream uint32, payload []byte) {
	_, _ = conn.Write(append(append([]byte{0, 0, byte(len(payload)), kind, flags}, words(stream)...), payload...))
}

func words(values ...uint32) (octets []byte) {
	for _, value := range values {
		octets = binary.BigEndian.AppendUint32(octets, value)
	}
	return octets
}

func noContent(_ *framer, conn net.Conn, stream uint32) {
	writeFrame(conn, frameHeaders, flagEndStream|flagEndHeaders, stream, []byte{0x89}) // :status 204
}

func resets(code uint32) reaction {
	return func(_ *framer, conn net.Conn, stream uint32) { writeFrame(conn, frameReset, 0, stream, words(code)) }
}

func goesAway(code uint32) reaction {
	return func(_ *framer, conn net.Conn, _ uint32) { writeFrame(conn, frameGoAway, 0, 0, words(0, code)) }
}

func serveFrames(t *testing.T, listener net.Listener, react reaction) *framer {
	f := &framer{Listener: listener}
	ctx, stop := context.WithCancel(context.Background())
	var serving sync.WaitGroup
	t.Cleanup(func() { stop(); f.Close(); serving.Wait() })
	serving.Go(func() {
		for conn, err := f.Accept(); err == nil; conn, err = f.Accept() {
			f.connections.Add(1)
			context.AfterFunc(ctx, func() { conn.Close() })
			serving.Go(func() { f.serve(conn, react) })
		}
	})
	return f
}

func (f *framer) serve(conn net.Conn, react reaction) {
	const preface = 24
	_, err := io.CopyN(io.Discard, conn, preface)
	writeFrame(conn, frameSettings, 0, 0, nil)
	for head := make([]byte, 9); err == nil; {
		if _, err = io.ReadFull(conn, head); err != nil {
			return
		}
		payload := make([]byte, binary.BigEndian.Uint32(head)>>8)
		_, err = io.ReadFull(conn, payload)
		switch kind, flags := head[3], head[4]; {
		case kind == frameSettings && flags&flagAck == 0:
			writeFrame(conn, frameSettings, flagAck, 0, nil)
		case kind == framePing:
			f.pings.Add(1)
			writeFrame(conn, framePing, flagAck, 0, payload)
		case kind == frameData && flags&flagEndStream != 0:
			f.requests.Add(1)
			react(f, conn, binary.BigEndian.Uint32(head[5:]))
		}
	}
}

// onLoopback puts a framer on a real socket, and leaves the simulators in memory.
func onLoopback(t *testing.T, react reaction, place func(c *amf.Config, url string)) (*lab, *framer) {
	l := &lab{T: t, network: lcstest.NewNetwork()}
	l.lmf, l.gmlc = l.addLMF(lcstest.LMFConfig{URL: "http://lmf:80"}), l.addGMLC(lcstest.GMLC5GConfig{URL: "http://gmlc:80"})
	f := serveFrames(t, must(net.Listen("tcp", "127.0.0.1:0")), react)
	l.start(func(c *amf.Config) {
		place(c, "http://"+f.Addr().String())
		c.Dialer = func(ctx context.Context, url string) (net.Conn, error) {
			if strings.HasSuffix(url, f.Addr().String()) {
				return new(net.Dialer).DialContext(ctx, "tcp", f.Addr().String())
			}
			return l.network.Dial(ctx, url)
		}
	})
	l.serve("tcp://amf:80", l.module.ServeHTTP)
	return l, f
}

func asFirstLMF(c *amf.Config, url string) {
	c.LMFs = append([]amf.LMF{{ID: spareLMFID, URL: url}}, c.LMFs...)
}

func asFirstGMLC(c *amf.Config, url string) {
	c.GMLCs[0].URLs = append([]string{url}, c.GMLCs[0].URLs...)
}

func (l *lab) call(n mmeadapter.Handle) {
	l.module.Post(&mmeadapter.EmergencyStarted{UE: l.host.UE(n).Subscriber().UE})
}

func TestRequestThatNoPeerTookMovesOn(t *testing.T) {
	for name, c := range map[string]struct {
		react reaction
		tries int32
	}{
		"REFUSED_STREAM":       {resets(codeRefusedStream), 2},
		"GOAWAY":               {goesAway(codeNone), 2},
		"GOAWAY with an error": {goesAway(codeCalm), 2},
		"GOAWAY, and then gone": {func(f *framer, conn net.Conn, stream uint32) {
			f.Close()
			goesAway(codeNone)(f, conn, stream)
		}, 1},
	} {
		t.Run(name+"/commercial", func(t *testing.T) {
			l, f := onLoopback(t, c.react, asFirstLMF)
			equal(l, "result", must(l.gmlc.Locate(l.ctx(), amfURL, requestFor(1, location.ClientOperator))).Result, location.Success)
			equal(l, "tries", f.requests.Load(), c.tries)
		})
		for peer, place := range map[string]func(*amf.Config, string){"LMF": asFirstLMF, "GMLC": asFirstGMLC} {
			t.Run(name+"/emergency/"+peer, func(t *testing.T) {
				l, f := onLoopback(t, c.react, place)
				l.call(1)
				equal(l, "located", strings.Contains(string(l.report(location.EmergencyOrigination).Body), "locationEstimate"), true)
				equal(l, "tries", f.requests.Load(), c.tries)
			})
		}
	}
}

func TestRequestThatAnLMFMayHaveTakenIsNotRepeated(t *testing.T) {
	l, f := onLoopback(t, resets(codeInternal), asFirstLMF)
	equal(l, "status", must(l.gmlc.Locate(l.ctx(), amfURL, requestFor(1, location.ClientOperator))).Status, http.StatusGatewayTimeout)
	equal(l, "requests", int(f.requests.Load())+len(l.lmf.Requests()), 1)
}

func TestPeerThatRenewsItsConnectionKeepsTheRequest(t *testing.T) {
	l, f := onLoopback(t, func(f *framer, conn net.Conn, stream uint32) {
		if f.requests.Load() == 1 {
			goesAway(codeNone)(f, conn, stream)
		} else {
			noContent(f, conn, stream)
		}
	}, asFirstLMF)
	equal(l, "result", must(l.gmlc.Locate(l.ctx(), amfURL, requestFor(1, location.ClientOperator))).Result, location.PositioningFailed)
	equal(l, "connections", f.connections.Load(), 2)
	equal(l, "requests at the next LMF", len(l.lmf.Requests()), 0)
}

func onlyGMLCAt(url string) edit { return func(c *amf.Config) { c.GMLCs[0].URLs = []string{url} } }

func TestQuietConnectionGetsOnePingAMinute(t *testing.T) {
	inLab(t, func(l *lab) {
		f := serveFrames(l.T, must(l.network.Listen("tcp://frames:80")), noContent)
		l.call(1)
		letPass(3*time.Minute + 30*time.Second)
		equal(l, "pings", f.pings.Load(), 3)
	}, onlyGMLCAt("http://frames:80"))
}

func TestReportLeavesADeadConnectionBeforeTheNextPing(t *testing.T) {
	inLab(t, func(l *lab) {
		thaw := make(chan struct{})
		defer close(thaw)
		f := serveFrames(l.T, must(l.network.Listen("tcp://frames:80")), func(f *framer, conn net.Conn, stream uint32) {
			if f.requests.Load() == 2 {
				<-thaw // this connection says nothing more
			}
			noContent(f, conn, stream)
		})
		l.call(1)
		letPass(5 * time.Second)
		l.call(2)
		letPass(10 * time.Second)
		equal(l, "requests", f.requests.Load(), 3)
		equal(l, "reports owed", len(l.module.Status().Outbox), 0)
	}, onlyGMLCAt("http://frames:80"))
}

func TestRetryAfterSparesAnLMFButNotFromAnEmergency(t *testing.T) {
	for header, pause := range map[string]time.Duration{
		"20": 20 * time.Second, "Sat, 01 Jan 2000 00:00:30 GMT": 30 * time.Second, "99999999999999999999": time.Minute,
	} {
		inLab(t, func(l *lab) {
			var asked atomic.Int32
			l.serve("tcp://busy:80", func(w http.ResponseWriter, _ *http.Request) {
				if asked.Add(1) == 1 {
					w.Header().Set("Retry-After", header)
				}
				w.WriteHeader(http.StatusServiceUnavailable)
			})
			l.ask(requestFor(1, location.ClientOperator))()
			letPass(pause - time.Second)
			l.ask(requestFor(1, location.ClientOperator))()
			equal(l, "requests in the pause", asked.Load(), 1)
			l.ask(requestFor(1, location.ClientEmergency))()
			equal(l, "with an emergency", asked.Load(), 2)
			letPass(time.Second)
			l.ask(requestFor(1, location.ClientOperator))()
			equal(l, "after the pause", asked.Load(), 3)
		}, func(c *amf.Config) { c.LMFs[0].URL = "http://busy:80" })
	}
}

func TestIntermediaryCannotMakeAReportFinal(t *testing.T) {
	for name, c := range map[string]struct {
		status              int
		header, value, body string
		want                int32
	}{
		"an SCP":                     {404, "Server", "SCP-scp1.example.org", "", 2},
		"a SEPP":                     {403, "Server", "SEPP-sepp.example.org", "", 2},
		"an SCP's cause":             {400, "Content-Type", "application/problem+json", `{"cause":"NF_DISCOVERY_FAILURE"}`, 2},
		"a proxy's page":             {404, "Content-Type", "text/html; charset=utf-8", "<h1>Not Found</h1>", 2},
		"a proxy's status":           {403, "Proxy-Status", "edge; error=http_request_denied", "", 2},
		"the GMLC, by way of an SCP": {403, "Via", "2.0 SCP-scp1.example.org", "", 1},
	} {
		inLab(t, func(l *lab) {
			var asked atomic.Int32
			l.serve("tcp://scp:80", func(w http.ResponseWriter, _ *http.Request) {
				if asked.Add(1) == 1 {
					w.Header().Set(c.header, c.value)
					w.WriteHeader(c.status)
					_, _ = io.WriteString(w, c.body)
				}
			})
			l.call(1)
			letPass(time.Minute)
			equal(l, name, asked.Load(), c.want)
		}, onlyGMLCAt("http://scp:80"))
	}
}
