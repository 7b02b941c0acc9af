package camara_test

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/camara"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

// locator finds everyone at Greenwich, once it has run.
type locator func()

func (l locator) Locate(context.Context, location.Request) (location.Answer, error) {
	l()
	shape := must(location.NewShape(location.Geometry{Kind: location.Circle, Coordinates: greenwich, Uncertainty: 50}))
	return location.Answer{Result: location.Success, Fix: location.Fix{Shape: shape, Time: time.Now()}}, nil
}

func onLoopback(token string) camara.ServerConfig {
	return camara.ServerConfig{Listen: "127.0.0.1:0", Tokens: []camara.Token{{Secret: token, Client: camara.Client{Scopes: bothScopes}}}}
}

func listen(t *testing.T, meanwhile locator, config camara.ServerConfig) *camara.Server {
	server := must(camara.Listen(meanwhile, config))
	t.Cleanup(func() { server.Close(context.Background()) })
	return server
}

func reconfigure(t *testing.T, server *camara.Server, config camara.ServerConfig) {
	if err := server.Reconfigure(config, nil); err != nil {
		t.Error(err)
	}
}

// ask has the status 0 if no answer in JSON came.
func ask(t *testing.T, transport *http.Transport, scheme string, address net.Addr) reply {
	r, body := newRequest(scheme+"://"+address.String()+camara.RetrievePath), object(device(1))
	r.Body = io.NopCloser(strings.NewReader(body))
	t.Cleanup(transport.CloseIdleConnections)
	answer, err := transport.RoundTrip(r)
	if err != nil {
		return reply{text: err.Error()}
	}
	defer answer.Body.Close()
	if answer.Header.Get("Content-Type") == "" {
		return reply{text: answer.Status}
	}
	return received(t, r, body, answer.StatusCode, answer.Header, string(must(io.ReadAll(answer.Body))))
}

// newCertificate also returns a client that trusts it alone.
func newCertificate() (*tls.Certificate, *http.Transport) {
	public, private, _ := ed25519.GenerateKey(rand.Reader)
	template := &x509.Certificate{IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(time.Hour)}
	der, roots := must(x509.CreateCertificate(rand.Reader, template, template, public, private)), x509.NewCertPool()
	roots.AddCert(must(x509.ParseCertificate(der)))
	return &tls.Certificate{Certificate: [][]byte{der}, PrivateKey: private}, &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}}
}

func TestPlainHTTPStaysOnLoopbackUnlessAllowed(t *testing.T) {
	for address, safe := range map[string]bool{"": true, "127.0.0.1:1": true, "[::1]:1": true, "localhost:1": true, ":1": false, "0.0.0.0:1": false, "192.0.2.1:1": false} {
		if err := (&camara.ServerConfig{Listen: address}).Validate(); (err == nil) != safe {
			t.Errorf("%q: %v", address, err)
		}
		for _, config := range []camara.ServerConfig{{Listen: address, AllowPlain: true}, {Listen: address, Certificate: new(tls.Certificate)}} {
			if err := config.Validate(); err != nil {
				t.Error(err)
			}
		}
	}
}

func TestTokensAndCertificatesChangeWhileItListens(t *testing.T) {
	server, plain := listen(t, func() {}, onLoopback("an-earlier-token")), new(http.Transport)
	address, config := server.Addr(), onLoopback(secret)
	ask(t, plain, "http", address).want(t, stranger)
	reconfigure(t, server, config)
	ask(t, plain, "http", address).want(t, "200")

	first, trustsFirst := newCertificate()
	second, trustsSecond := newCertificate()
	config.Certificate = first
	reconfigure(t, server, config)
	ask(t, plain, "http", address).want(t, "0") // on the connection that it still had
	ask(t, trustsFirst, "https", address).want(t, "200")
	ask(t, trustsSecond, "https", address).want(t, "0")
	config.Certificate = second
	reconfigure(t, server, config)
	ask(t, trustsSecond, "https", address).want(t, "200")
	ask(t, trustsFirst, "https", address).want(t, "200") // its connection has stayed up
}

func TestAFailedChangeChangesNothing(t *testing.T) {
	server, other := listen(t, func() {}, onLoopback(secret)), listen(t, func() {}, onLoopback(secret))
	taken, moved := onLoopback("new"), onLoopback("new")
	taken.Listen, moved.Listen = other.Addr().String(), ""
	for _, config := range []camara.ServerConfig{taken, onLoopback(""), {Listen: "9091"}} {
		if server.Reconfigure(config, func() error { t.Error("the module was changed"); return nil }) == nil {
			t.Errorf("%+v was accepted", config)
		}
	}
	if err := server.Reconfigure(moved, func() error { return io.EOF }); !errors.Is(err, io.EOF) {
		t.Errorf("the error is %v", err)
	}
	ask(t, new(http.Transport), "http", server.Addr()).want(t, "200")
}

func TestARequestOutlivesItsListener(t *testing.T) {
	var server *camara.Server
	server = listen(t, func() { reconfigure(t, server, camara.ServerConfig{}) }, camara.ServerConfig{})
	reconfigure(t, server, onLoopback(secret))
	address, client := server.Addr(), new(http.Transport)
	ask(t, client, "http", address).want(t, "200")
	if server.Addr() != nil {
		t.Errorf("it listens on %v", server.Addr())
	}
}

func TestConnectionsAreBounded(t *testing.T) {
	config := onLoopback(secret)
	config.Connections = 1
	address, first := listen(t, func() {}, config).Addr(), new(http.Transport)
	ask(t, first, "http", address).want(t, "200")
	ask(t, new(http.Transport), "http", address).want(t, "0")
	first.CloseIdleConnections()
	for deadline := time.Now().Add(10 * time.Second); ask(t, first, "http", address).status != http.StatusOK; {
		if time.Now().After(deadline) {
			t.Fatal("a closed connection kept its place")
		}
	}
}

func TestStrangersMakeRoomForAClient(t *testing.T) {
	config := onLoopback(secret)
	config.Connections = 2
	address, first := listen(t, func() {}, config).Addr(), new(http.Transport)
	for _, client := range []*http.Transport{first, new(http.Transport)} {
		for range 3 {
			defer must(new(net.Dialer).DialContext(t.Context(), "tcp", address.String())).Close()
		}
		ask(t, client, "http", address).want(t, "200")
	}
	ask(t, first, "http", address).want(t, "200")
}

func TestAPanicIsLoggedWithoutIdentities(t *testing.T) {
	lines, written := io.Pipe()
	config := onLoopback(secret)
	config.Logger = zerolog.New(written)
	server := listen(t, func() { panic("no UE 001010000000001") }, config)
	go func() {
		defer written.Close()
		ask(t, new(http.Transport), "http", server.Addr()).want(t, "0")
	}()
	if log := string(must(io.ReadAll(lines))); !strings.Contains(log, "no UE") || strings.Contains(log, "001010000000001") {
		t.Errorf("the log is %q", log)
	}
}

func TestASlowBodyIsCutOffButASlowUserIsNot(t *testing.T) {
	inLab(t, func(l *lab) {
		l.become(camara.Client{})
		l.host.UE(1).Update(func(s *lcstest.Subscriber) { s.ConsentDelay = 15 * time.Second })
		body := object(device(1))
		for missing, want := range []string{"HTTP/1.1 200 after 15s", "HTTP/1.1 400 after 10s"} {
			client, accepted := net.Pipe()
			server := &http.Server{Handler: l.handler, ReadTimeout: time.Second, WriteTimeout: time.Second}
			pending := make(pipes, 1)
			pending <- accepted
			go func() { _ = server.Serve(pending) }()
			began, line := time.Now(), make([]byte, 12)
			fmt.Fprintf(client, "POST %s HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer %s\r\nContent-Type: application/json\r\nContent-Length: %d\r\n\r\n%s",
				camara.RetrievePath, secret, len(body)+missing, body)
			if _, err := io.ReadFull(client, line); fmt.Sprintf("%s after %v", line, time.Since(began)) != want {
				l.Errorf("got %s after %v (%v), want %s", line, time.Since(began), err, want)
			}
			_, _ = client.Close(), server.Close()
			synctest.Wait()
		}
	})
}

type pipes chan net.Conn

func (p pipes) Addr() net.Addr { return new(net.TCPAddr) }
func (p pipes) Close() error   { close(p); return nil }
func (p pipes) Accept() (net.Conn, error) {
	if conn, open := <-p; open {
		return conn, nil
	}
	return nil, net.ErrClosed
}
