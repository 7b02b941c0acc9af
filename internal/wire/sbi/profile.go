package sbi

import (
	"cmp"
	"encoding/json"
	"errors"
	"maps"
	"net"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mmelcs/mmelcs/location"
)

// LocationService is the LMF's service, and the scope of a token for it.
const LocationService = "nlmf-loc"

// SearchResult is the answer of Nnrf_NFDiscovery (TS 29.510 6.2.6.2.2).
type SearchResult struct {
	ValidityPeriod float64 `json:"validityPeriod"`
	// Instances are read one by one, so that a bad profile does not cost the others.
	Instances []json.RawMessage `json:"nfInstances"`
}

// Profile is what location needs of an NFProfile (TS 29.510 6.2.6.2.3).
type Profile struct {
	ID     string `json:"nfInstanceId"`
	Type   string `json:"nfType"`
	Status string `json:"nfStatus"`
	Standing
	FQDN        string             `json:"fqdn"`
	IPv4        []string           `json:"ipv4Addresses"`
	IPv6        []string           `json:"ipv6Addresses"`
	Slices      []SNSSAI           `json:"sNssais"`
	Services    []service          `json:"nfServices"`
	ServiceList map[string]service `json:"nfServiceList"`
	Callbacks   []subscription     `json:"defaultNotificationSubscriptions"`
	LMF         Coverage           `json:"lmfInfo"`
	GMLC        Coverage           `json:"gmlcInfo"`
}

// Standing is how much work an instance or one of its services should get.
type Standing struct {
	Priority *uint16 `json:"priority"`
	Capacity *uint16 `json:"capacity"`
	Load     *uint8  `json:"load"`
}

// SNSSAI is an ExtSnssai. A range of differentiators is taken for a wildcard.
type SNSSAI struct {
	SST      uint8             `json:"sst"`
	SD       string            `json:"sd"`
	Wildcard bool              `json:"wildcardSd"`
	Ranges   []json.RawMessage `json:"sdRanges"`
}

type service struct {
	Name      string `json:"serviceName"`
	Status    string `json:"nfServiceStatus"`
	Scheme    string `json:"scheme"`
	FQDN      string `json:"fqdn"`
	Prefix    string `json:"apiPrefix"`
	EndPoints []struct {
		IPv4 string `json:"ipv4Address"`
		IPv6 string `json:"ipv6Address"`
		Port uint16 `json:"port"`
	} `json:"ipEndPoints"`
	Callbacks []subscription `json:"defaultNotificationSubscriptions"`
	Standing
}

type subscription struct {
	Type    string `json:"notificationType"`
	URI     string `json:"callbackUri"`
	N1Class string `json:"n1MessageClass"`
	N2Class string `json:"n2InformationClass"`
}

// Coverage is an LmfInfo or a GmlcInfo. A list that is absent means all.
type Coverage struct {
	ClientTypes []string `json:"servingClientTypes"`
	Shapes      []string `json:"supportedGADShapes"`
	Areas       []TAI    `json:"taiList"`
	Ranges      []struct {
		PLMN PLMNID                                 `json:"plmnId"`
		TACs []struct{ Start, End, Pattern string } `json:"tacRangeList"`
	} `json:"taiRangeList"`
}

// ReadProfile reads one of SearchResult.Instances.
func ReadProfile(text []byte) (p Profile, err error) {
	if err = json.Unmarshal(text, &p); err == nil && !IsInstanceID(p.ID) {
		err = errors.New("its nfInstanceId is not a UUID")
	}
	for _, key := range slices.Sorted(maps.Keys(p.ServiceList)) {
		p.Services = append(p.Services, p.ServiceList[key])
	}
	return p, err
}

// InService is false of an instance that is suspended or undiscoverable.
func (p *Profile) InService() bool { return registered(p.Status) }

func registered(status string) bool { return status == "" || status == "REGISTERED" }

// Root is one API root of a service.
type Root struct {
	URL string
	Standing
}

// LocationRoots returns where an LMF serves Nlmf_Location (TS 29.510 6.1.6.2.3).
// An NRF may have dropped the services of a profile. The profile's own address is
// then used, with the given scheme. port stands in for a missing one, unless it is 0.
func (p *Profile) LocationRoots(scheme string, port uint16) (roots []Root) {
	services := p.Services
	if len(services) == 0 {
		services = []service{{Name: LocationService}}
	}
	for _, s := range services {
		if s.Name != LocationService || !registered(s.Status) {
			continue
		}
		standing := Standing{cmp.Or(s.Priority, p.Priority), cmp.Or(s.Capacity, p.Capacity), cmp.Or(s.Load, p.Load)}
		s.Scheme = cmp.Or(s.Scheme, scheme)
		name := cmp.Or(s.FQDN, p.FQDN)
		add := func(address string, own uint16) {
			hosts := []string{address}
			switch {
			case name != "" && s.Scheme == "https": // a certificate has the name
				hosts = []string{name}
			case address != "":
			case name != "":
				hosts = []string{name}
			default:
				hosts = slices.Concat(p.IPv4, p.IPv6)
			}
			for _, host := range hosts {
				roots = append(roots, Root{s.root(host, cmp.Or(own, port)), standing})
			}
		}
		for _, point := range s.EndPoints {
			add(cmp.Or(point.IPv4, point.IPv6), point.Port)
		}
		if len(s.EndPoints) == 0 {
			add("", 0)
		}
	}
	return roots
}

func (s *service) root(host string, port uint16) string {
	// free5GC's functions register their whole API root as the prefix.
	if strings.Contains(s.Prefix, "://") {
		return strings.TrimSuffix(s.Prefix, "/")
	}
	authority := strings.TrimSuffix(net.JoinHostPort(host, strconv.Itoa(int(port))), ":0")
	return strings.TrimSuffix(s.Scheme+"://"+authority+"/"+strings.Trim(s.Prefix, "/"), "/")
}

func (p *Profile) subscriptions() []subscription {
	all := slices.Clone(p.Callbacks)
	for _, s := range p.Services {
		if registered(s.Status) {
			all = append(all, s.Callbacks...)
		}
	}
	return all
}

// UplinkCallbacks returns where an LMF takes LPP and NRPPa by default (TS 29.518 5.2.2.3).
func (p *Profile) UplinkCallbacks() (lpp, nrppa string) {
	for _, callback := range p.subscriptions() {
		switch {
		case callback.Type == "N1_MESSAGES" && callback.N1Class == "LPP":
			lpp = cmp.Or(lpp, callback.URI)
		case callback.Type == "N2_INFORMATION" && callback.N2Class == "NRPPa":
			nrppa = cmp.Or(nrppa, callback.URI)
		}
	}
	return lpp, nrppa
}

// LocationCallbacks returns where a GMLC takes EventNotify by default (TS 29.518 5.5.2.3).
func (p *Profile) LocationCallbacks() (uris []string) {
	for _, callback := range p.subscriptions() {
		if callback.Type == "LOCATION_NOTIFICATION" {
			uris = append(uris, callback.URI)
		}
	}
	return uris
}

// ServesClient reports whether the instance serves that type of client.
func (c *Coverage) ServesClient(client location.ClientType) bool {
	return len(c.ClientTypes) == 0 || slices.Contains(c.ClientTypes, clientTypes.name(client))
}

// ShapeSet returns the shapes that an LMF can give, without those that are unknown.
func (c *Coverage) ShapeSet() location.ShapeSet { return readShapeSet(new(checker), "", c.Shapes) }

// ServesArea reports whether the instance serves a tracking area.
func (c *Coverage) ServesArea(area location.TAI) bool {
	within := func(first, last string) bool {
		low, errLow := strconv.ParseUint(first, 16, 32)
		high, errHigh := strconv.ParseUint(last, 16, 32)
		return errLow == nil && errHigh == nil && low <= uint64(area.TAC) && uint64(area.TAC) <= high
	}
	for _, listed := range c.Areas {
		if location.PLMN(listed.PLMN) == area.PLMN && within(listed.TAC, listed.TAC) {
			return true
		}
	}
	for _, ranges := range c.Ranges {
		for _, tacs := range ranges.TACs {
			if location.PLMN(ranges.PLMN) == area.PLMN && (within(tacs.Start, tacs.End) || matchesTAC(tacs.Pattern, area.TAC)) {
				return true
			}
		}
	}
	return len(c.Areas)+len(c.Ranges) == 0
}

func matchesTAC(pattern string, tac uint32) bool {
	if pattern == "" {
		return false
	}
	digits := strconv.FormatUint(uint64(tac)|1<<24, 16)[1:]
	matched, _ := regexp.MatchString("(?i)^(?:"+pattern+")$", digits) // a bad pattern matches nothing
	return matched
}
