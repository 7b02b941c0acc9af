// Command amf is the smallest AMF that has location services. It locates an
// emergency caller and serves a GMLC's request, with a simulated LMF and GMLC on
// loopback, and prints each relayed message.
package main

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"os"
	"time"

	"github.com/mmelcs/mmelcs/amf"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

const lmfID = "5f1c9a40-2b6e-4d73-8e05-c47a19d2b6f8"

func main() {
	if err := run(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(out io.Writer) (err error) {
	ctx, cancel := context.WithTimeout(context.Background(), 20*time.Second)
	defer cancel()
	h := &host{ue: lcstest.NewSubscriber(1).UE, out: out}
	h.ue.Cell, h.ue.SupportsNotification = lcstest.LabNRCell(), false

	bearer := "Bearer " + rand.Text()
	gmlc, err := lcstest.NewGMLC5G(lcstest.GMLC5GConfig{Header: http.Header{"Authorization": {bearer}}})
	if err != nil {
		return err
	}
	defer gmlc.Close()
	lmf, err := lcstest.NewLMF(lcstest.LMFConfig{})
	if err != nil {
		return err
	}
	defer lmf.Close()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	defer listener.Close()
	apiRoot := "http://" + listener.Addr().String()
	peer, err := newPeer(apiRoot, out)
	if err != nil {
		return err
	}
	defer peer.close()

	h.module, err = amf.New(amf.Config{
		ID:    "0b3e6c52-7d1a-4f08-9c64-5a2e8d17f3b9",
		GMLCs: []amf.GMLC{{Name: "psap", URLs: []string{gmlc.URL()}}},
		LMFs:  []amf.LMF{{ID: lmfID, URL: lmf.URL(), N1NotifyURL: peer.url + "/N1MessageNotify", N2NotifyURL: peer.url + "/N2InfoNotify"}},
		// The GMLC hears of a call within 2 s, however long its fix takes.
		Emergency: amf.Emergency{ReportWithin: 2 * time.Second},
		// A real AMF checks the NRF's signature on the token, or r.TLS.
		Authorize:    func(r *http.Request) (string, error) { return "psap", check(r, bearer) },
		AuthorizeLMF: func(r *http.Request, _ string) (string, error) { return lmfID, check(r, peer.bearer) },
	}, h)
	if err != nil {
		return err
	}
	own := http.NewServeMux() // the AMF's other services, and the rest of these two
	server := serve(listener, h.module.Handler(own))
	defer func() { err = errors.Join(err, h.module.Close(ctx), server.Close()) }()

	lmf.SetPlan(lcstest.LMFPlan{During: peer.measure})
	return call(ctx, h, gmlc, apiRoot)
}

func check(r *http.Request, bearer string) error {
	if subtle.ConstantTimeCompare([]byte(r.Header.Get("Authorization")), []byte(bearer)) != 1 {
		return errors.New("unknown token")
	}
	return nil
}

func serve(listener net.Listener, handler http.Handler) *http.Server {
	server := &http.Server{Handler: handler, Protocols: new(http.Protocols), ReadHeaderTimeout: 10 * time.Second}
	server.Protocols.SetUnencryptedHTTP2(true)
	go func() { _ = server.Serve(listener) }()
	return server
}

// call runs an emergency call, during which the GMLC asks for a new position.
func call(ctx context.Context, h *host, gmlc *lcstest.GMLC5G, apiRoot string) error {
	h.module.Post(mmeadapter.EmergencyStarted{UE: h.ue})
	report, err := gmlc.NextReport(ctx)
	if err != nil {
		return err
	}
	fmt.Fprintf(h.out, "EventNotify: %s, %s\n", report.Event, report.Fix.Shape)

	answer, err := gmlc.Locate(ctx, apiRoot, location.Request{Target: h.ue.Identity, Client: location.Client{Type: location.ClientEmergency}})
	if err != nil {
		return err
	}
	fmt.Fprintf(h.out, "ProvidePositioningInfo: %d, %s\n", answer.Status, answer.Fix.Shape)

	h.module.Post(mmeadapter.EmergencyEnded{UE: h.ue})
	if report, err = gmlc.NextReport(ctx); err == nil {
		fmt.Fprintf(h.out, "EventNotify: %s\n", report.Event)
	}
	return err
}
