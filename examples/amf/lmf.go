package main

import (
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net"
	"net/http"
	"strings"

	"github.com/mmelcs/mmelcs/lcstest"
)

// peer is the simulated LMF's side of Namf_Communication. An AMF has none of this.
type peer struct {
	url, apiRoot, bearer string
	server               *http.Server
	client               http.Transport
	notified             chan struct{}
	out                  io.Writer
}

func newPeer(apiRoot string, out io.Writer) (*peer, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	p := &peer{url: "http://" + listener.Addr().String(), apiRoot: apiRoot, bearer: "Bearer " + rand.Text(), notified: make(chan struct{}, 1), out: out}
	p.server = serve(listener, p)
	p.client.Protocols = p.server.Protocols
	return p, nil
}

func (p *peer) close() {
	p.client.CloseIdleConnections()
	p.server.Close()
}

// measure makes one exchange with the UE, and one with its gNB.
func (p *peer) measure(ctx context.Context, asked lcstest.LMFRequest) {
	const form = "--b\r\nContent-Type: application/json\r\n\r\n{%s}\r\n--b\r\nContent-Type: application/vnd.3gpp.%s\r\nContent-Id: pdu\r\n\r\n%s\r\n--b--\r\n"
	const n1 = `"n1MessageContainer":{"n1MessageClass":"LPP","n1MessageContent":{"contentId":"pdu"}}`
	const n2 = `"n2InfoContainer":{"n2InformationClass":"NRPPa","nrppaInfo":{"nfId":"` + lmfID + `","nrppaPdu":{"ngapData":{"contentId":"pdu"}}}}`
	url := p.apiRoot + "/namf-comm/v1/ue-contexts/imsi-" + string(asked.UE.IMSI) + "/n1-n2-messages"
	for _, body := range []string{fmt.Sprintf(form, n1, "5gnas", "LPP request"), fmt.Sprintf(form, n2, "ngap", "NRPPa request")} {
		if err := p.exchange(ctx, url, body); err != nil {
			fmt.Fprintln(p.out, "N1N2MessageTransfer failed:", err)
			return
		}
	}
}

func (p *peer) exchange(ctx context.Context, url, body string) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, url, strings.NewReader(body))
	if err != nil {
		return err
	}
	request.Header = http.Header{"Authorization": {p.bearer}, "Content-Type": {"multipart/related; boundary=b"}}
	response, err := p.client.RoundTrip(request)
	if err != nil {
		return err
	}
	if response.Body.Close(); response.StatusCode != http.StatusOK {
		return fmt.Errorf("the AMF answered %s", response.Status)
	}
	select {
	case <-p.notified:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// ServeHTTP prints the last part of a notification, which is the payload.
func (p *peer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	_, parameters, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	parts := multipart.NewReader(r.Body, parameters["boundary"])
	var payload []byte
	for part, err := parts.NextPart(); err == nil; part, err = parts.NextPart() {
		payload, _ = io.ReadAll(part)
	}
	fmt.Fprintf(p.out, "%s: %s\n", r.URL.Path[1:], payload)
	w.WriteHeader(http.StatusNoContent)
	p.notified <- struct{}{}
}
