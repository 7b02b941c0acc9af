package transport

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"time"
)

// Recheck reports why a new handshake under config would not trust the peer. It waits
// for the handshake. Dates are judged as of at, since nothing else ends a connection
// whose certificate has expired. A connection that came secured is its supplier's to judge.
func (c *Conn) Recheck(config *tls.Config, dialled bool, at time.Time) error {
	if c.PeerCertificate() == nil || !c.securedHere {
		return nil
	}
	if config == nil {
		config = &tls.Config{MinVersion: tls.VersionTLS12}
	}
	state := c.secure.ConnectionState()
	options := x509.VerifyOptions{Roots: config.RootCAs, Intermediates: x509.NewCertPool(), CurrentTime: at}
	if config.Time != nil {
		options.CurrentTime = config.Time()
	}
	if !dialled {
		if config.GetConfigForClient != nil {
			return nil // the authorities depend on a ClientHello, which is gone
		}
		options.Roots, options.KeyUsages = config.ClientCAs, []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth}
	}
	var raw [][]byte
	for _, certificate := range state.PeerCertificates {
		options.Intermediates.AddCert(certificate)
		raw = append(raw, certificate.Raw)
	}
	var err error
	if state.VerifiedChains, err = state.PeerCertificates[0].Verify(options); err != nil {
		return err
	}
	if verify := config.VerifyPeerCertificate; verify != nil {
		err = verify(raw, state.VerifiedChains)
	}
	if verify := config.VerifyConnection; verify != nil {
		err = errors.Join(err, verify(state))
	}
	return err
}

// CheckTLS reports why the listener could not go on with config.
func (l *Listener) CheckTLS(config *tls.Config) error {
	if l.url.Scheme == TLS && !hasCertificate(config) && hasCertificate(l.tls.Load()) {
		return errNoCertificate
	}
	return nil
}

// SetTLS replaces Options.TLS for the connections to come.
func (l *Listener) SetTLS(config *tls.Config) { l.tls.Store(config) }
