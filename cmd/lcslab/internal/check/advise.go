package check

import (
	"crypto/x509"
	"fmt"
	"net/netip"
	"os"
	"slices"
	"time"

	"github.com/mmelcs/mmelcs/internal/front/builtin"
	"github.com/mmelcs/mmelcs/internal/link/transport"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcsyaml"
	"github.com/mmelcs/mmelcs/location"
)

// renewWithin is how near its end a certificate or a token gets a warning.
const renewWithin = 30 * 24 * time.Hour

// Advise returns what is allowed in the settings, but may cost a report or a subscriber's privacy.
func Advise(settings lcsyaml.Settings) []string {
	var a advice
	c := &settings.Config
	a.warn(len(c.ESMLCs) == 0 && c.Cells == nil, "with neither esmlcs nor cells, every positioning fails")
	a.warn(len(c.ESMLCs) > 0 && reportWithin(c) == 0,
		"without emergency.report_within, a slow E-SMLC can hold up an emergency report for %v or more", c.Timers.WithDefaults().DelayTolerant)
	a.warn(settings.StateDir == "", "without state_dir, the reports that wait for a GMLC are lost when the process ends")
	if info, err := os.Stat(settings.StateDir); err == nil {
		a.warn(!info.IsDir(), "state_dir %s is not a folder, so nothing can be stored", settings.StateDir)
	} else {
		a.warn(!os.IsNotExist(err), "state_dir cannot be used: %v", err)
	}
	for _, text := range c.Listen {
		a.warn(isOpenToAll(text), "anyone who reaches %s can claim to be a GMLC; use tls://, IPsec or a firewall", text)
	}
	for _, gmlc := range c.GMLCs {
		a.warn(slices.Contains(gmlc.ClientTypes, location.ClientLawfulIntercept),
			"%s may make lawful-intercept requests, which skip consent and leave no trace", gmlc.Host)
	}
	a.validity("tls.certificate", certificate(c))
	a.warn(c.TLS != nil && c.TLS.RootCAs == nil, "without tls.ca, any authority that the system trusts can vouch for a peer")
	a.http(&settings.HTTP)
	return a
}

// advice holds warnings.
type advice []string

func (a *advice) warn(applies bool, format string, args ...any) {
	if applies {
		*a = append(*a, fmt.Sprintf(format, args...))
	}
}

func (a *advice) validity(key string, leaf *x509.Certificate) {
	if leaf != nil {
		a.warn(time.Until(leaf.NotBefore) > 0, "%s is not valid before %s", key, leaf.NotBefore.Format(time.DateOnly))
		a.warn(time.Until(leaf.NotAfter) < renewWithin, "%s is not valid after %s", key, leaf.NotAfter.Format(time.DateOnly))
	}
}

func isOpenToAll(listen string) bool {
	url, err := transport.ParseURL(listen, transport.Diameter)
	return err == nil && url.Scheme != transport.TLS && (len(url.Hosts) == 0 || slices.ContainsFunc(url.Hosts, func(host string) bool {
		address, _ := netip.ParseAddr(host) // A name is not known to be loopback.
		return !address.IsLoopback() && host != "localhost"
	}))
}

// reportWithin is zero for no bound.
func reportWithin(c *lcs.Config) time.Duration {
	if c.Cells != nil && c.Emergency.ReportWithin == 0 && !c.Emergency.AwaitFix {
		return builtin.ReportWithin
	}
	return c.Emergency.ReportWithin
}
