package check

import (
	"cmp"
	"crypto/x509"
	"fmt"
	"reflect"
	"regexp"
	"strings"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/esmlc"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcsyaml"
	"github.com/mmelcs/mmelcs/location"
)

// listing holds lines of "key: value".
type listing []string

// InForce lists each key of the file with the value that the module would use. It names
// what it prints, and never walks the whole of the settings, which hold secrets.
func InForce(settings lcsyaml.Settings) []string {
	var l listing
	c := &settings.Config
	l.add("origin_host", cmp.Or(c.OriginHost, "none"))
	l.add("origin_realm", cmp.Or(c.OriginRealm, "none"))
	l.add("listen", join(c.Listen, "none"))
	l.peers(c)
	if settings.Cells == nil {
		l.add("cells", "none")
	} else {
		l.add("cells", fmt.Sprintf("%d in the table", settings.Cells.Len()))
	}
	l.emergency(c)
	l.section("privacy", reflect.ValueOf(c.Privacy))
	l.section("timers", reflect.ValueOf(c.Timers.WithDefaults()))
	l.section("limits", reflect.ValueOf(c.Limits.WithDefaults()))
	l.section("links", reflect.ValueOf(c.Links.WithDefaults()))
	l.add("refresh_cell", fmt.Sprint(c.RefreshCell))
	l.add("record_lawful_intercept", fmt.Sprint(c.RecordLawfulIntercept))
	l.tls(c)
	l.http(settings.HTTP)
	l.add("state_dir", cmp.Or(settings.StateDir, "none"))
	l.add("log_level", strings.Replace(settings.LogLevel.String(), "disabled", "off", 1))
	return l
}

func (l *listing) add(key, value string) { *l = append(*l, key+": "+value) }

func join[T any](list []T, empty string) string {
	words := make([]string, len(list))
	for i, entry := range list {
		words[i] = fmt.Sprint(entry)
	}
	return cmp.Or(strings.Join(words, ", "), empty)
}

var wordStart = regexp.MustCompile(`([a-z])([A-Z])`)

// section lists a struct of plain values, whose keys are its names in snake_case.
func (l *listing) section(name string, values reflect.Value) {
	for field, value := range values.Fields() {
		l.add(name+"."+strings.ToLower(wordStart.ReplaceAllString(field.Name, "${1}_$2")), fmt.Sprint(value))
	}
}

func (l *listing) peers(c *lcs.Config) {
	for i, g := range c.GMLCs {
		at := fmt.Sprintf("gmlcs[%d].", i)
		l.add(at+"host", g.Host)
		l.add(at+"realm", cmp.Or(g.Realm, c.OriginRealm))
		l.add(at+"urls", join(g.URLs, "none"))
		l.add(at+"via", join(g.Via, "none"))
		l.add(at+"client_types", join(g.ClientTypes, location.ClientEmergency.String()))
		l.add(at+"cells", join(g.Cells, "none"))
		l.add(at+"tracking_areas", join(g.TrackingAreas, "none"))
		var shapes []location.ShapeKind
		for kind := range location.ScalableEllipsoid + 1 {
			if g.Shapes&location.Shapes(kind) != 0 {
				shapes = append(shapes, kind)
			}
		}
		l.add(at+"shapes", join(shapes, "any"))
		l.add(at+"dialect", cmp.Or(string(g.Dialect), "standard"))
	}
	for i, r := range c.Relays {
		at := fmt.Sprintf("relays[%d].", i)
		l.add(at+"host", r.Host)
		l.add(at+"realm", cmp.Or(r.Realm, c.OriginRealm))
		l.add(at+"urls", join(r.URLs, "none"))
	}
	for i, e := range c.ESMLCs {
		at := fmt.Sprintf("esmlcs[%d].", i)
		l.add(at+"id", fmt.Sprint(e.ID))
		l.add(at+"urls", join(e.URLs, "none"))
		l.add(at+"weight", fmt.Sprint(cmp.Or(e.Weight, esmlc.DefaultWeight)))
		l.add(at+"associations", fmt.Sprint(max(e.Associations, 1)))
		l.add(at+"tracking_areas", join(e.TrackingAreas, "any"))
		l.add(at+"client_types", join(e.ClientTypes, "any"))
	}
}

func (l *listing) emergency(c *lcs.Config) {
	e := c.Emergency
	qos := cmp.Or(e.QoS, location.QoS{
		Horizontal: location.Some(location.HorizontalWithin(50)), VerticalRequested: true, ResponseTime: location.DelayTolerant,
	})
	l.add("emergency.qos.horizontal_metres", orNone(qos.Horizontal.Set, fmt.Sprintf("%.1f", qos.Horizontal.Value.Metres())))
	l.add("emergency.qos.vertical_metres", orNone(qos.Vertical.Set, fmt.Sprintf("%.1f", qos.Vertical.Value.Metres())))
	l.add("emergency.qos.vertical_requested", fmt.Sprint(qos.VerticalRequested))
	l.add("emergency.qos.response_time", qos.ResponseTime.String())
	l.add("emergency.qos.class", qos.Class.String())
	l.add("emergency.report_within", orNone(reportWithin(c) > 0, reportWithin(c).String()))
	l.add("emergency.report_late_fix", fmt.Sprint(e.ReportLateFix))
	l.add("emergency.on_bearer", fmt.Sprint(e.OnBearer))
	l.add("emergency.callback_number", fmt.Sprint(e.CallbackNumber))
	l.add("emergency.target_reports_handover", fmt.Sprint(e.TargetReportsHandover))
}

func orNone(present bool, text string) string {
	if present {
		return text
	}
	return "none"
}

func (l *listing) tls(c *lcs.Config) {
	l.keyPair("tls", certificate(c))
	if c.TLS != nil && c.TLS.RootCAs != nil {
		l.add("tls.ca", "read")
	} else {
		l.add("tls.ca", "the system's roots")
	}
}

func (l *listing) keyPair(section string, leaf *x509.Certificate) {
	l.add(section+".certificate", describeCertificate(leaf))
	l.add(section+".key", orNone(leaf != nil, "read, and matches the certificate"))
}

func describeCertificate(leaf *x509.Certificate) string {
	if leaf == nil {
		return "none"
	}
	return fmt.Sprintf("for %s, until %s", join(leaf.DNSNames, leaf.Subject.CommonName), leaf.NotAfter.Format(time.DateOnly))
}

func certificate(c *lcs.Config) *x509.Certificate {
	if c.TLS == nil || len(c.TLS.Certificates) == 0 {
		return nil
	}
	return c.TLS.Certificates[0].Leaf
}
