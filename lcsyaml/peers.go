package lcsyaml

import (
	"fmt"
	"math"
	"strings"

	"github.com/mmelcs/mmelcs/internal/link/transport"
	"github.com/mmelcs/mmelcs/lcs"
)

// peers reads the GMLCs, relays and E-SMLCs, and checks them against each other.
type peers struct {
	// The line on which each was first seen. Hosts are in lower case.
	gmlcs, relays map[string]int
	esmlcs        map[uint8]int
	// vias wait for the end of the file, since the relays may come later.
	vias []value
}

func newPeers() *peers {
	return &peers{gmlcs: map[string]int{}, relays: map[string]int{}, esmlcs: map[uint8]int{}}
}

func (p *peers) gmlc(to *lcs.GMLC) reader {
	return section(
		field{"host", uniqueHost(&to.Host, p.gmlcs)},
		field{"realm", identity(&to.Realm)},
		field{"urls", list(&to.URLs, dialURL)},
		field{"via", list(&to.Via, p.via)},
		field{"client_types", list(&to.ClientTypes, clientType)},
		field{"cells", list(&to.Cells, cell)},
		field{"tracking_areas", list(&to.TrackingAreas, trackingArea)},
		field{"shapes", shapes(&to.Shapes)},
		field{"dialect", dialect(&to.Dialect)},
	)
}

func dialect(to *lcs.Dialect) reader {
	return scalar(to, func(text string) (lcs.Dialect, error) {
		switch named := lcs.Dialect(strings.ToLower(text)); named {
		case "standard":
			return "", nil
		case lcs.DialectVectorCore:
			return named, nil
		}
		return "", fmt.Errorf("%q is not one of: standard, %s", text, lcs.DialectVectorCore)
	})
}

func (p *peers) relay(to *lcs.Relay) reader {
	return section(
		field{"host", uniqueHost(&to.Host, p.relays)},
		field{"realm", identity(&to.Realm)},
		field{"urls", list(&to.URLs, dialURL)},
	)
}

func (p *peers) esmlc(to *lcs.ESMLC) reader {
	return func(entry value) {
		// An entry with no id has id 0, which may be repeated too.
		id, valid := entry, true
		readID := func(v value) {
			id, valid = v, false
			whole(&to.ID, math.MaxUint8).then(func(value) { valid = true })(v)
		}
		section(
			field{"id", readID},
			field{"urls", list(&to.URLs, dialURL)},
			field{"weight", countUpTo(&to.Weight, math.MaxUint16)},
			field{"associations", count(&to.Associations)},
			field{"tracking_areas", list(&to.TrackingAreas, trackingArea)},
			field{"client_types", list(&to.ClientTypes, clientType)},
		)(entry)
		if first, repeated := p.esmlcs[to.ID]; valid && repeated {
			id.fail("repeated id %d, first on line %d; give each E-SMLC its own", to.ID, first)
		} else if valid {
			p.esmlcs[to.ID] = id.node.Line
		}
	}
}

func uniqueHost(to *string, seen map[string]int) reader {
	return identity(to).then(func(v value) {
		if first, repeated := seen[strings.ToLower(*to)]; repeated {
			v.fail("repeated host %q, first on line %d", *to, first)
		} else {
			seen[strings.ToLower(*to)] = v.node.Line
		}
	})
}

func (p *peers) via(to *string) reader {
	return identity(to).then(func(v value) { p.vias = append(p.vias, v) })
}

func (p *peers) checkVias() {
	for _, v := range p.vias {
		name := strings.TrimSpace(v.node.Value)
		if _, known := p.relays[strings.ToLower(name)]; !known {
			v.fail("%q is not the host of any entry in relays", name)
		}
	}
}

// identity reads a DiameterIdentity, which is a domain name (RFC 6733 4.3.1).
func identity(to *string) reader {
	const alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-._"
	return scalar(to, func(text string) (string, error) {
		if len(text) > 255 || strings.Trim(text, alphabet) != "" {
			return "", fmt.Errorf("%+q is not a Diameter identity, such as mme.example.net", text)
		}
		return text, nil
	})
}

func listenURL(to *string) reader {
	return url(to, func(u transport.URL) string {
		if len(u.Local) > 0 {
			return "has ?local=, which is only for dialling"
		}
		return ""
	})
}

func dialURL(to *string) reader {
	return url(to, func(u transport.URL) string {
		if len(u.Hosts) == 0 || u.Port == 0 {
			return "needs a host, and a port other than 0"
		}
		return ""
	})
}

func url(to *string, fault func(transport.URL) string) reader {
	return scalar(to, func(text string) (string, error) {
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
