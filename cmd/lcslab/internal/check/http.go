package check

import (
	"cmp"
	"crypto/x509"
	"fmt"
	"time"

	"github.com/mmelcs/mmelcs/camara"
	"github.com/mmelcs/mmelcs/location"
)

func (l *listing) http(c camara.ServerConfig) {
	c = c.WithDefaults()
	l.add("http.listen", cmp.Or(c.Listen, "none"))
	l.keyPair("http", httpCertificate(&c))
	l.add("http.allow_plain", fmt.Sprint(c.AllowPlain))
	l.add("http.connections", fmt.Sprint(c.Connections))
	l.add("http.concurrent", fmt.Sprint(c.Concurrent))
	l.add("http.wait", c.Wait.String())
	l.add("http.min_radius_metres", fmt.Sprint(max(c.MinRadius, 1)))
	var circles []string
	for _, circle := range c.Coverage {
		circles = append(circles, fmt.Sprintf("%.0f m around (%v, %v)", circle.Radius, circle.Centre.Latitude, circle.Centre.Longitude))
	}
	l.add("http.coverage", join(circles, "everywhere"))
	if len(c.Tokens) == 0 {
		l.add("http.clients", "none")
	}
	for i, token := range c.Tokens {
		at, client := fmt.Sprintf("http.clients[%d].", i), token.Client
		l.add(at+"name", client.Name)
		l.add(at+"scopes", join(client.Scopes, "none"))
		l.add(at+"type", cmp.Or(client.Type, location.ClientValueAdded).String())
		l.add(at+"privacy", orNone(!skipsConsent(client.Type), cmp.Or(client.Privacy, location.PrivacyVerifyRefuseOnSilence).String()))
		l.add(at+"device", cmp.Or(string(client.Device.MSISDN), "any"))
		l.add(at+"number_prefixes", join(client.NumberPrefixes, "any"))
		l.add(at+"expires", orNone(!token.Expires.IsZero(), token.Expires.Format(time.RFC3339)))
		l.add(at+"per_minute", fmt.Sprint(client.PerMinute))
		l.add(at+"concurrent", fmt.Sprint(client.Concurrent))
	}
}

func skipsConsent(client location.ClientType) bool {
	return client == location.ClientEmergency || client == location.ClientLawfulIntercept
}

func httpCertificate(c *camara.ServerConfig) *x509.Certificate {
	if c.Certificate == nil {
		return nil
	}
	return c.Certificate.Leaf
}

func (a *advice) http(c *camara.ServerConfig) {
	a.warn(c.Listen != "" && len(c.Tokens) == 0, "http.clients is empty, so every HTTP request is refused")
	a.warn(c.Listen != "" && c.Certificate == nil && c.AllowPlain, "with http.allow_plain, tokens and positions travel in the clear")
	a.validity("http.certificate", httpCertificate(c))
	for _, token := range c.Tokens {
		a.warn(skipsConsent(token.Client.Type), "the HTTP client %q is of type %v, which skips consent", token.Client.Name, token.Client.Type)
		a.warn(!token.Expires.IsZero() && time.Until(token.Expires) < renewWithin,
			"the token of %q is not valid after %s", token.Client.Name, token.Expires.Format(time.DateOnly))
	}
}
