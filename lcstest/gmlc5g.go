package lcstest

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/internal/wire/sbi"
	"github.com/mmelcs/mmelcs/location"
)

// GMLC5GConfig describes a GMLC5G. The zero value listens on a free loopback port.
type GMLC5GConfig struct {
	// URL is where to listen, such as "http://127.0.0.1:8081".
	URL string
	// Network replaces real sockets.
	Network *Network
	// TLS is for an https:// URL, and ClientTLS for an AMF that has one.
	TLS, ClientTLS *tls.Config
	// Header is added to each request to an AMF, for a token.
	Header http.Header
	// Keep is how many notifications are remembered. 0 is DefaultKeep; negative is none.
	Keep   int
	Tracer *Tracer
}

// Report5G is an EventNotify that a GMLC5G has taken.
type Report5G struct {
	location.Report
	// ServingNode is the NF instance id of the AMF that serves the UE, if one is named.
	ServingNode string
	// Header and Body are as they arrived.
	Header http.Header
	Body   []byte
}

// NotifyReply is how a GMLC5G answers one EventNotify. The zero value acknowledges at once.
type NotifyReply struct {
	// Status replaces 204. From 400 up it comes with a ProblemDetails that has Cause.
	Status int
	Cause  string
	// Redirect is the URL to send the AMF to, with 307 or Status.
	Redirect string
	Delay    time.Duration
	Silent   bool
}

// Answer5G is an AMF's answer to ProvidePositioningInfo.
type Answer5G struct {
	location.Answer
	// Status is the HTTP status, and Cause that of the ProblemDetails.
	Status int
	Cause  string
	// Body is as it arrived.
	Body []byte
}

// GMLC5G is a simulated GMLC of 5GC, on HTTP/2. It takes EventNotify at any path, and
// acknowledges it unless told otherwise.
type GMLC5G struct {
	http    httpServer
	client  *http.Transport
	header  http.Header
	reports journal[Report5G]

	mu        sync.Mutex
	behaviour func(Report5G) NotifyReply
}

// NewGMLC5G starts to listen.
func NewGMLC5G(config GMLC5GConfig) (*GMLC5G, error) {
	g := &GMLC5G{
		http:   httpServer{iface: Namf, tracer: config.Tracer},
		client: config.Network.httpTransport(config.ClientTLS), header: config.Header.Clone(),
	}
	g.reports.keep = config.Keep
	dial := g.client.DialContext
	g.client.DialContext = func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := dial(ctx, network, address)
		if err == nil {
			// CloseIdleConnections would miss one whose last stream is still ending.
			context.AfterFunc(g.http.life, func() { _ = conn.Close() })
		}
		return conn, err
	}
	if err := g.http.start(config.URL, config.Network, config.TLS, g.serve); err != nil {
		return nil, fmt.Errorf("lcstest: 5G GMLC: %w", err)
	}
	return g, nil
}

// URL returns where to send EventNotify, with the real port in place of 0.
func (g *GMLC5G) URL() string { return g.http.url }

// Close ends the listener, every connection and every Locate.
func (g *GMLC5G) Close() error {
	g.http.close()
	g.client.CloseIdleConnections()
	return nil
}

// SetBehaviour chooses the reply to each later report; nil restores the default. The
// function may be called concurrently, and must not block.
func (g *GMLC5G) SetBehaviour(behaviour func(Report5G) NotifyReply) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.behaviour = behaviour
}

// SetReply gives every later report the same reply.
func (g *GMLC5G) SetReply(reply NotifyReply) {
	g.SetBehaviour(func(Report5G) NotifyReply { return reply })
}

// NextReport waits for the oldest report that it has not yet returned.
func (g *GMLC5G) NextReport(ctx context.Context) (Report5G, error) {
	return g.reports.next(ctx, g.http.life)
}

// Reports returns the reports that are remembered, oldest first, with retransmissions
// and however they were answered. One that is malformed gets a 400, and is only traced.
func (g *GMLC5G) Reports() []Report5G { return g.reports.all() }

func (g *GMLC5G) serve(w http.ResponseWriter, r *http.Request) {
	var info sbi.NotifiedPosInfo
	body, err := readPost(r, &info)
	read, wrong := info.Report(time.Now())
	if err = cmp.Or(err, wrong); err != nil {
		g.http.trace(true, "EventNotify, malformed", body)
		g.http.refuse(w, sbi.BadRequest(err))
		return
	}
	g.http.trace(true, "EventNotify "+info.Event, body)
	report := Report5G{Report: read, ServingNode: info.ServingNode, Header: r.Header.Clone(), Body: body}
	g.mu.Lock()
	behaviour := g.behaviour
	g.mu.Unlock()
	var reply NotifyReply
	if behaviour != nil {
		reply = behaviour(report)
	}
	// A reply without delay is traced before a test that waits for the report goes on.
	if reply.Silent || reply.Delay > 0 {
		g.reports.add(report)
	} else {
		defer g.reports.add(report)
	}
	switch {
	case !hold(r.Context(), reply.Delay, reply.Silent):
		hangUp()
	case reply.Redirect != "":
		g.http.redirect(w, reply.Status, reply.Redirect)
	case reply.Status >= http.StatusBadRequest:
		g.http.refuse(w, sbi.ProblemDetails{Status: reply.Status, Cause: reply.Cause})
	default:
		g.http.respond(w, cmp.Or(reply.Status, http.StatusNoContent), "", nil)
	}
}

// Locate sends ProvidePositioningInfo to the AMF at apiRoot, for the target's IMSI or
// else its IMEI, and waits for the answer. A refusal is an answer, not an error. A
// request that 5GC cannot express is an error: the initial location, a cancellation, a
// session's privacy action, or PrivacyNotAllowed. Any number of calls may be in flight.
func (g *GMLC5G) Locate(ctx context.Context, apiRoot string, request location.Request) (Answer5G, error) {
	if !g.http.enter() {
		return Answer5G{}, ErrClosed
	}
	defer g.http.workers.Done()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(g.http.life, cancel)()
	post, err := g.newPost(ctx, apiRoot, request)
	if err != nil {
		return Answer5G{}, fmt.Errorf("lcstest: request: %w", err)
	}
	response, err := g.client.RoundTrip(post)
	if err != nil {
		return Answer5G{}, fmt.Errorf("lcstest: %w", err)
	}
	defer func() { _ = response.Body.Close() }()
	answer := Answer5G{Status: response.StatusCode}
	if answer.Body, err = io.ReadAll(io.LimitReader(response.Body, sbi.MaxBody+1)); err == nil {
		err = answer.read()
	}
	label := answer.Cause
	if answer.Status == http.StatusOK {
		label = "ProvidePosInfo"
	}
	g.http.trace(true, statusLabel(answer.Status, label), answer.Body)
	if err != nil {
		return answer, fmt.Errorf("lcstest: answer with status %d: %w", answer.Status, err)
	}
	return answer, nil
}

func (g *GMLC5G) newPost(ctx context.Context, apiRoot string, request location.Request) (*http.Request, error) {
	ue := sbi.UEContextID(request.Target)
	if ue == "" {
		return nil, errors.New("the target has no well-formed IMSI or IMEI")
	}
	info, err := sbi.NewRequestPosInfo(request)
	if err != nil {
		return nil, err
	}
	body, err := json.Marshal(info)
	if err != nil {
		return nil, err
	}
	target := strings.TrimSuffix(apiRoot, "/") + sbi.NamfLocationRoot + "/" + url.PathEscape(ue) + sbi.ProvidePosInfoPath
	post, err := http.NewRequestWithContext(ctx, http.MethodPost, target, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	maps.Copy(post.Header, g.header)
	post.Header.Set("Content-Type", sbi.ContentJSON)
	g.http.trace(false, "ProvidePositioningInfo "+info.ClientType, body)
	return post, nil
}

func (a *Answer5G) read() (err error) {
	switch a.Status {
	case http.StatusNoContent:
		a.Result = location.Success
	case http.StatusOK:
		var info sbi.ProvidePosInfo
		if err = sbi.Decode(a.Body, &info); err == nil {
			a.Answer, err = info.Answer(time.Now())
		}
	default:
		var problem sbi.ProblemDetails
		if err = sbi.Decode(a.Body, &problem); err == nil {
			problem.Status, a.Cause = a.Status, problem.Cause
			a.Answer, err = problem.Answer(time.Now())
		}
	}
	return err
}
