package transport_test

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/transport"
)

func certificate(t *testing.T, name string) (tls.Certificate, *x509.CertPool) {
	t.Helper()
	public, private, err := ed25519.GenerateKey(nil)
	want(t, err, nil)
	template := &x509.Certificate{DNSNames: []string{name}, NotBefore: time.Now(), NotAfter: time.Now().Add(time.Hour)}
	der, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	want(t, err, nil)
	leaf, err := x509.ParseCertificate(der)
	want(t, err, nil)
	pool := x509.NewCertPool()
	pool.AddCert(leaf)
	return tls.Certificate{Certificate: [][]byte{der}, PrivateKey: private}, pool
}

func mutualTLS(t *testing.T) (client, server transport.Options) {
	mme, trustMME := certificate(t, "mme.example")
	gmlc, trustGMLC := certificate(t, "gmlc.example")
	client = inMemory(transport.Options{})
	server = client
	client.TLS = &tls.Config{Certificates: []tls.Certificate{gmlc}, RootCAs: trustMME}
	server.TLS = &tls.Config{Certificates: []tls.Certificate{mme}, ClientCAs: trustGMLC, ClientAuth: tls.RequireAndVerifyClientCert}
	return client, server
}

// handshake dials url, and returns both ends or the dialler's error.
func handshake(t *testing.T, url string, clientOptions, serverOptions transport.Options) (client, server *transport.Conn, err error) {
	l := listen(t, "tls://:9082", serverOptions)
	dialled := inBackground(func() (err error) {
		client, err = transport.Dial(t.Context(), parse(t, url), clientOptions)
		return err
	})
	server = accept(t, l)
	if err = dialled(); err == nil {
		t.Cleanup(func() { client.Close() })
	}
	return client, server, err
}

func TestTLSGivesVerifiedCertificates(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		clientOptions, serverOptions := mutualTLS(t)
		client, server, err := handshake(t, "tls://mme.example", clientOptions, serverOptions)
		want(t, err, nil)
		want(t, client.PeerCertificate().VerifyHostname("mme.example"), nil)
		want(t, server.PeerCertificate().VerifyHostname("gmlc.example"), nil)
		exchange(t, client, server)
		want(t, client.Shutdown(t.Context()), nil)
		want(t, receiveError(server), io.EOF)
	})
}

func TestTLSWithholdsAnUnverifiedCertificate(t *testing.T) {
	clientOptions, serverOptions := mutualTLS(t)
	serverOptions.TLS.ClientAuth = tls.RequireAnyClientCert
	_, server, err := handshake(t, "tls://mme.example", clientOptions, serverOptions)
	want(t, err, nil)
	if server.PeerCertificate() != nil || server.Err() != nil {
		t.Errorf("certificate %v, error %v; want neither", server.PeerCertificate() != nil, server.Err())
	}
}

func TestTLSRefusesStrangers(t *testing.T) {
	clientOptions, serverOptions := mutualTLS(t)
	if _, _, err := handshake(t, "tls://other.example", clientOptions, serverOptions); err == nil {
		t.Error("accepted a server's certificate for another name")
	}
	clientOptions, serverOptions = mutualTLS(t)
	clientOptions.TLS.Certificates = nil
	_, server, _ := handshake(t, "tls://mme.example", clientOptions, serverOptions)
	if err := receiveError(server); err == nil || !strings.Contains(err.Error(), "TLS handshake") || server.PeerCertificate() != nil {
		t.Errorf("a client without a certificate gave %v", err)
	}
}

func TestASilentTLSPeerBlocksNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		clientOptions, serverOptions := mutualTLS(t)
		l, start := listen(t, "tls://mme.example", serverOptions), time.Now()
		_, err := clientOptions.Dial(t.Context(), l.URL().String())
		want(t, err, nil)
		silent := accept(t, l)
		if waited := time.Since(start); waited != 0 {
			t.Errorf("Accept took %v", waited)
		}
		want(t, receiveError(silent), transport.ErrStalled)

		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		_, err = transport.Dial(ctx, l.URL(), clientOptions) // nobody accepts
		want(t, err, context.DeadlineExceeded)
	})
}
