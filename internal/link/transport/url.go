package transport

import (
	"errors"
	"fmt"
	"net/netip"
	"strconv"
	"strings"
)

// Scheme names a transport.
type Scheme string

// The schemes.
const (
	SCTP Scheme = "sctp"
	TCP  Scheme = "tcp"
	TLS  Scheme = "tls"
)

// URL is one endpoint.
type URL struct {
	Scheme Scheme
	// Hosts are names or IP addresses, without brackets. Only SCTP may have several,
	// the addresses of one multi-homed endpoint. With none, a listener takes them all.
	Hosts []string
	// Port 0 lets a listener take any free port.
	Port uint16
	// PortImplied says that the text gave no port, so Port is the default.
	PortImplied bool
	// Local are the addresses to dial from. Only SCTP may have several.
	Local []netip.Addr
}

// ParseURL reads scheme://host[,host...][:port][?local=ip[,ip...]], with IPv6 hosts
// in brackets. A missing port is p's default.
func ParseURL(s string, p Protocol) (URL, error) {
	u, err := parseURL(s, p)
	if err != nil {
		return URL{}, fmt.Errorf("URL %q: %w", s, err)
	}
	return u, nil
}

var errScheme = errors.New("must start with sctp://, tcp:// or tls://")

func parseURL(s string, p Protocol) (URL, error) {
	scheme, rest, ok := strings.Cut(s, "://")
	u := URL{Scheme: Scheme(strings.ToLower(scheme))}
	if !ok || u.validate() != nil {
		return u, errScheme
	}
	hosts, query, hasQuery := strings.Cut(rest, "?")
	switch {
	case hosts == "":
		return u, errors.New("has neither host nor port")
	case strings.Contains(hosts, "/"):
		return u, errors.New("takes no path; commas separate the hosts of a multi-homed endpoint")
	}

	u.Port, u.PortImplied = p.DefaultPort(u.Scheme), true
	if i := strings.LastIndexByte(hosts, ':'); i > strings.LastIndexByte(hosts, ']') {
		port, err := strconv.ParseUint(hosts[i+1:], 10, 16)
		if err != nil {
			return u, fmt.Errorf("port %q is not a number from 0 to 65535 (%s)", hosts[i+1:], colonHint)
		}
		hosts, u.Port, u.PortImplied = hosts[:i], uint16(port), false
	}
	if hosts != "" {
		for text := range strings.SplitSeq(hosts, ",") {
			host, err := parseHost(text)
			if err != nil {
				return u, err
			}
			u.Hosts = append(u.Hosts, host)
		}
	}
	if hasQuery {
		var err error
		if u.Local, err = parseLocal(query); err != nil {
			return u, err
		}
	}
	return u, u.validate()
}

const colonHint = "IPv6 addresses go in brackets, and one port follows the last host"

func parseHost(s string) (string, error) {
	if inner, ok := unbracket(s); ok {
		if ip, err := netip.ParseAddr(inner); err != nil || !ip.Is6() {
			return "", fmt.Errorf("host %q is not an IPv6 address", s)
		}
		return inner, nil
	}
	switch {
	case s == "":
		return "", errors.New("has an empty host in its list")
	case strings.Contains(s, ":"):
		return "", fmt.Errorf("host %q has a colon (%s)", s, colonHint)
	case strings.Trim(strings.ToLower(s), "abcdefghijklmnopqrstuvwxyz0123456789-._") != "":
		return "", fmt.Errorf("host %q is neither a name nor an IP address", s)
	}
	return s, nil
}

func unbracket(s string) (string, bool) {
	if strings.HasPrefix(s, "[") && strings.HasSuffix(s, "]") {
		return s[1 : len(s)-1], true
	}
	return s, false
}

func parseLocal(query string) ([]netip.Addr, error) {
	list, ok := strings.CutPrefix(query, "local=")
	if !ok || strings.Contains(list, "&") {
		return nil, fmt.Errorf("unknown option in %q: the only one is local=ip[,ip]", query)
	}
	var ips []netip.Addr
	for text := range strings.SplitSeq(list, ",") {
		inner, _ := unbracket(text)
		ip, err := netip.ParseAddr(inner)
		if err != nil {
			return nil, fmt.Errorf("local address %q is not an IP address", text)
		}
		ips = append(ips, ip)
	}
	return ips, nil
}

func (u URL) validate() error {
	switch {
	case u.Scheme != SCTP && u.Scheme != TCP && u.Scheme != TLS:
		return errScheme
	case u.Scheme != SCTP && (len(u.Hosts) > 1 || len(u.Local) > 1):
		return errors.New("only sctp:// is multi-homed: give one address")
	}
	return nil
}

// String returns the form that ParseURL reads, always with a port.
func (u URL) String() string {
	s := string(u.Scheme) + "://" + u.authority()
	if len(u.Local) == 0 {
		return s
	}
	local := make([]string, len(u.Local))
	for i, ip := range u.Local {
		local[i] = ip.String()
	}
	return s + "?local=" + joinHosts(local)
}

func (u URL) authority() string { return joinHosts(u.Hosts) + ":" + strconv.Itoa(int(u.Port)) }

func joinHosts(hosts []string) string {
	parts := make([]string, len(hosts))
	for i, host := range hosts {
		if strings.Contains(host, ":") {
			host = "[" + host + "]"
		}
		parts[i] = host
	}
	return strings.Join(parts, ",")
}
