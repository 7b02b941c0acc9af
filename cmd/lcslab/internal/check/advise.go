package check

import (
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

// renewWithin is how near its end a certificate gets a warning.
const renewWithin = 30 * 24 * time.Hour

// Advise returns what is allowed in the settings, but may cost a report or a subscriber's privacy.
func Advise(settings lcsyaml.Settings) (warnings []string) {
	warn := func(applies bool, format string, args ...any) {
		if applies {
			warnings = append(warnings, fmt.Sprintf(format, args...))
		}
	}
	c := &settings.Config
	warn(len(c.ESMLCs) == 0 && c.Cells == nil, "with neither esmlcs nor cells, every positioning fails")
	warn(len(c.ESMLCs) > 0 && reportWithin(c) == 0,
		"without emergency.report_within, a slow E-SMLC can hold up an emergency report for %v or more", c.Timers.WithDefaults().DelayTolerant)
	warn(settings.StateDir == "", "without state_dir, the reports that wait for a GMLC are lost when the process ends")
	if info, err := os.Stat(settings.StateDir); err == nil {
		warn(!info.IsDir(), "state_dir %s is not a folder, so nothing can be stored", settings.StateDir)
	} else {
		warn(!os.IsNotExist(err), "state_dir cannot be used: %v", err)
	}
	for _, text := range c.Listen {
		warn(isOpenToAll(text), "anyone who reaches %s can claim to be a GMLC; use tls://, IPsec or a firewall", text)
	}
	for _, gmlc := range c.GMLCs {
		warn(slices.Contains(gmlc.ClientTypes, location.ClientLawfulIntercept),
			"%s may make lawful-intercept requests, which skip consent and leave no trace", gmlc.Host)
	}
	if leaf := certificate(c); leaf != nil {
		now := time.Now()
		warn(now.Before(leaf.NotBefore), "tls.certificate is not valid before %s", leaf.NotBefore.Format(time.DateOnly))
		warn(now.Add(renewWithin).After(leaf.NotAfter), "tls.certificate is not valid after %s", leaf.NotAfter.Format(time.DateOnly))
	}
	warn(c.TLS != nil && c.TLS.RootCAs == nil, "without tls.ca, any authority that the system trusts can vouch for a peer")
	return warnings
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
