package lcsyaml

import (
	"fmt"
	"math"
	"strings"

	"github.com/mmelcs/mmelcs/internal/link/transport"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcsyaml/internal/read"
)

// peers reads the GMLCs, relays and E-SMLCs, and checks them against each other.
type peers struct {
	// The line on which each was first seen. Hosts are in lower case.
	gmlcs, relays map[string]int
	esmlcs        map[uint8]int
	// vias wait for the end of the file, since the relays may come later.
	vias []read.Value
}

func newPeers() *peers {
	return &peers{gmlcs: map[string]int{}, relays: map[string]int{}, esmlcs: map[uint8]int{}}
}

func (p *peers) gmlc(to *lcs.GMLC) read.Reader {
	return read.Section(
		read.Key("host", uniqueHost(&to.Host, p.gmlcs)),
		read.Key("realm", identity(&to.Realm)),
		read.Key("urls", read.List(&to.URLs, dialURL)),
		read.Key("via", read.List(&to.Via, p.via)),
		read.Key("client_types", read.List(&to.ClientTypes, read.ClientType)),
		read.Key("cells", read.List(&to.Cells, read.Cell)),
		read.Key("tracking_areas", read.List(&to.TrackingAreas, read.TrackingArea)),
		read.Key("shapes", read.Shapes(&to.Shapes)),
		read.Key("dialect", dialect(&to.Dialect)),
	)
}

func dialect(to *lcs.Dialect) read.Reader {
	return read.Scalar(to, func(text string) (lcs.Dialect, error) {
		switch named := lcs.Dialect(strings.ToLower(text)); named {
		case "standard":
			return "", nil
		case lcs.DialectVectorCore:
			return named, nil
		}
		return "", fmt.Errorf("%q is not one of: standard, %s", text, lcs.DialectVectorCore)
	})
}

func (p *peers) relay(to *lcs.Relay) read.Reader {
	return read.Section(
		read.Key("host", uniqueHost(&to.Host, p.relays)),
		read.Key("realm", identity(&to.Realm)),
		read.Key("urls", read.List(&to.URLs, dialURL)),
	)
}

func (p *peers) esmlc(to *lcs.ESMLC) read.Reader {
	return func(entry read.Value) {
		// An entry with no id has id 0, which may be repeated too.
		id, valid := entry, true
		readID := func(v read.Value) {
			id, valid = v, false
			read.Whole(&to.ID, math.MaxUint8).Then(func(read.Value) { valid = true })(v)
		}
		read.Section(
			read.Key("id", readID),
			read.Key("urls", read.List(&to.URLs, dialURL)),
			read.Key("weight", read.CountUpTo(&to.Weight, math.MaxUint16)),
			read.Key("associations", read.Count(&to.Associations)),
			read.Key("tracking_areas", read.List(&to.TrackingAreas, read.TrackingArea)),
			read.Key("client_types", read.List(&to.ClientTypes, read.ClientType)),
		)(entry)
		if first, repeated := p.esmlcs[to.ID]; valid && repeated {
			id.Fail("repeated id %d, first on line %d; give each E-SMLC its own", to.ID, first)
		} else if valid {
			p.esmlcs[to.ID] = id.Line()
		}
	}
}

func uniqueHost(to *string, seen map[string]int) read.Reader {
	return identity(to).Then(func(v read.Value) {
		if first, repeated := seen[strings.ToLower(*to)]; repeated {
			v.Fail("repeated host %q, first on line %d", *to, first)
		} else {
			seen[strings.ToLower(*to)] = v.Line()
		}
	})
}

func (p *peers) via(to *string) read.Reader {
	return identity(to).Then(func(v read.Value) { p.vias = append(p.vias, v) })
}

func (p *peers) checkVias() {
	for _, v := range p.vias {
		name := strings.TrimSpace(v.Text())
		if _, known := p.relays[strings.ToLower(name)]; !known {
			v.Fail("%q is not the host of any entry in relays", name)
		}
	}
}

// identity reads a DiameterIdentity, which is a domain name (RFC 6733 4.3.1).
func identity(to *string) read.Reader {
	const alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-._"
	return read.Scalar(to, func(text string) (string, error) {
		if len(text) > 255 || strings.Trim(text, alphabet) != "" {
			return "", fmt.Errorf("%+q is not a Diameter identity, such as mme.example.net", text)
		}
		return text, nil
	})
}

func listenURL(to *string) read.Reader {
	return url(to, func(u transport.URL) string {
		if len(u.Local) > 0 {
			return "has ?local=, which is only for dialling"
		}
		return ""
	})
}

func dialURL(to *string) read.Reader {
	return url(to, func(u transport.URL) string {
		if len(u.Hosts) == 0 || u.Port == 0 {
			return "needs a host, and a port other than 0"
		}
		return ""
	})
}

func url(to *string, fault func(transport.URL) string) read.Reader {
	return read.Scalar(to, func(text string) (string, error) {
		// The protocol decides only the default port, which is not kept.
		u, err := transport.ParseURL(text, transport.Diameter)
		switch {
		case err != nil && !strings.Contains(text, "://"):
			return "", fmt.Errorf("%w; inside [ ], put a URL with commas in quotes", err)
		case err != nil:
			return "", err
		case fault(u) != "":
			return "", fmt.Errorf("URL %q: %s", text, fault(u))
		}
		return text, nil
	})
}
