package lcstest

import (
	"cmp"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"mime"
	"net"
	"net/http"
	"net/url"
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/internal/wire/sbi"
)

// HTTPClient returns a client that speaks HTTP/2 over the network: in cleartext to
// http:// URLs, and with config to https:// ones. A nil Network uses real sockets.
// Call CloseIdleConnections when done.
func (n *Network) HTTPClient(config *tls.Config) *http.Client {
	return &http.Client{Transport: n.httpTransport(config)}
}

func (n *Network) httpTransport(config *tls.Config) *http.Transport {
	t := &http.Transport{Protocols: http2Only(), TLSClientConfig: config.Clone(), DialContext: new(net.Dialer).DialContext}
	if n != nil {
		t.DialContext = func(ctx context.Context, _, address string) (net.Conn, error) { return n.Dial(ctx, "tcp://"+address) }
	}
	return t
}

func http2Only() *http.Protocols {
	var protocols http.Protocols
	protocols.SetHTTP2(true)
	protocols.SetUnencryptedHTTP2(true)
	return &protocols
}

// httpServer is the HTTP/2 side of a 5G simulator.
type httpServer struct {
	url     string
	server  http.Server
	iface   Interface
	tracer  *Tracer
	life    context.Context
	end     context.CancelFunc
	workers sync.WaitGroup
	// entering orders the start of each piece of work before the wait in close.
	entering sync.Mutex
}

func (s *httpServer) start(address string, network *Network, config *tls.Config, handler http.HandlerFunc) error {
	scheme := "http"
	if config != nil {
		scheme = "https"
	}
	u, err := url.Parse(cmp.Or(address, scheme+"://127.0.0.1:0"))
	if err != nil || u.Scheme != scheme || u.Hostname() == "" || u.Port() == "" || u.Path != "" {
		return fmt.Errorf("URL %q is not %s://host:port (https goes with TLS, and http without)", address, scheme)
	}
	var listener net.Listener
	if network != nil {
		listener, err = network.Listen("tcp://" + u.Host)
	} else {
		listener, err = new(net.ListenConfig).Listen(context.Background(), "tcp", u.Host)
	}
	if err != nil {
		return err
	}
	_, port, _ := net.SplitHostPort(listener.Addr().String())
	s.url = scheme + "://" + net.JoinHostPort(u.Hostname(), port)
	if config != nil {
		config = config.Clone()
		config.NextProtos = []string{"h2"}
		listener = tls.NewListener(listener, config)
	}
	s.life, s.end = context.WithCancel(context.Background())
	s.server = http.Server{
		Protocols: http2Only(), ReadHeaderTimeout: 10 * time.Second, ConnState: s.count,
		ErrorLog:    slog.NewLogLogger(slog.DiscardHandler, slog.LevelError),
		BaseContext: func(net.Listener) context.Context { return s.life },
		Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if !s.enter() {
				hangUp()
			}
			defer s.workers.Done()
			handler(w, r)
		}),
	}
	s.workers.Go(func() { _ = s.server.Serve(listener) })
	return nil
}

func (s *httpServer) count(_ net.Conn, state http.ConnState) {
	switch state {
	case http.StateNew:
		s.workers.Add(1)
	case http.StateClosed:
		s.workers.Done()
	default:
	}
}

// enter counts one more worker, unless the server is closed.
func (s *httpServer) enter() bool {
	s.entering.Lock()
	defer s.entering.Unlock()
	if s.life.Err() != nil {
		return false
	}
	s.workers.Add(1)
	return true
}

func (s *httpServer) close() {
	s.entering.Lock()
	s.end()
	s.entering.Unlock()
	_ = s.server.Close()
	s.workers.Wait()
}

// hangUp resets the stream. A handler that merely returned would answer 200.
func hangUp() { panic(http.ErrAbortHandler) }

// hold waits out a delay or a silence, and reports whether the requester is still there.
func hold(ctx context.Context, delay time.Duration, silent bool) bool {
	if silent {
		<-ctx.Done()
	}
	return sleep(ctx, delay)
}

func (s *httpServer) trace(fromAMF bool, label string, body []byte) {
	s.tracer.emit(Trace{Interface: s.iface, FromMME: fromAMF, Peer: s.url, Label: label, Bytes: body})
}

// readPost reads the JSON body of a POST.
func readPost[Message any](r *http.Request, message *Message) (body []byte, err error) {
	if media, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); r.Method != http.MethodPost || media != sbi.ContentJSON {
		return nil, errors.New("the request is not a POST of " + sbi.ContentJSON)
	}
	if body, err = io.ReadAll(io.LimitReader(r.Body, sbi.MaxBody+1)); err != nil {
		return nil, err
	}
	return body, sbi.Decode(body, message)
}

func (s *httpServer) respond(w http.ResponseWriter, status int, detail string, body []byte) {
	s.trace(false, statusLabel(status, detail), body)
	if len(body) > 0 && status >= http.StatusBadRequest {
		w.Header().Set("Content-Type", sbi.ContentProblem)
	} else if len(body) > 0 {
		w.Header().Set("Content-Type", sbi.ContentJSON)
	}
	w.WriteHeader(status)
	_, _ = w.Write(body) // A requester that has gone needs no answer.
}

func (s *httpServer) refuse(w http.ResponseWriter, problem sbi.ProblemDetails) {
	body, _ := json.Marshal(problem) // It holds only text and a number.
	s.respond(w, problem.Status, problem.Cause, body)
}

// redirect sends the same request to another server.
func (s *httpServer) redirect(w http.ResponseWriter, status int, target string) {
	w.Header().Set("Location", target)
	s.respond(w, cmp.Or(status, http.StatusTemporaryRedirect), "", nil)
}

func statusLabel(status int, detail string) string {
	return fmt.Sprintf("%d %s", status, cmp.Or(detail, http.StatusText(status)))
}
