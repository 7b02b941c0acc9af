package slg

import (
	"bytes"
	"slices"

	"github.com/mmelcs/mmelcs/internal/wire/avp"
)

// Departure is a way in which a request breaks TS 29.172 while its meaning stays plain, so that
// [Decode] takes it.
type Departure string

// The departures.
const (
	// NoVendor is an AVP of 3GPP without the V bit and the vendor.
	NoVendor Departure = "no-vendor"
	// NoClientName is a missing LCS-EPS-Client-Name, where no user would be shown it.
	NoClientName Departure = "no-client-name"
	// NoDestination is a missing Destination-Host or Destination-Realm.
	NoDestination Departure = "no-destination"
	// NoSessionState is a missing Auth-Session-State.
	NoSessionState Departure = "no-session-state"
	// EmptyValue is an empty identity beside a good one, or an empty reference or GMLC-Address.
	EmptyValue Departure = "empty-value"
	// TrailingZero is text whose length counts the zero octets that end or pad it.
	TrailingZero Departure = "trailing-zero"
	// LongReference is an LCS-Reference-Number of 2 to 4 octets.
	LongReference Departure = "long-reference"
)

// tolerate notes a departure, and reports whether the message may have any. Only a PLR may: a node
// that leaves the vendor off an estimate may well code its shape wrongly too.
func (r *reader) tolerate(d Departure) bool {
	if r.departures == nil {
		return false
	}
	if !slices.Contains(*r.departures, d) {
		*r.departures = append(*r.departures, d)
	}
	return true
}

// identifyCurrent also knows an AVP of 3GPP that has no vendor, as no AVP of the IETF with such a
// code has a place in SLg.
func (r *reader) identifyCurrent() attribute {
	a := &r.walk.AVP
	id := identify(a.Code, a.Vendor)
	if id == unknown && a.Vendor == 0 {
		if meant := identify(a.Code, VendorID); meant != unknown && r.tolerate(NoVendor) {
			return meant
		}
	}
	return id
}

// characters returns a text value without the zero octets that a peer counted into its length.
func (r *reader) characters() []byte {
	if trimmed := bytes.TrimRight(r.data(), "\x00"); len(trimmed) < len(r.data()) && r.tolerate(TrailingZero) {
		return trimmed
	}
	return r.data()
}

// standsForAbsent reports whether an optional value is empty, and may be read as if it were absent.
func (r *reader) standsForAbsent(value []byte) bool { return len(value) == 0 && r.tolerate(EmptyValue) }

// expect is require for attributes whose absence is a departure.
func (r *reader) expect(absence Departure, ids ...attribute) {
	for _, id := range ids {
		if !r.seen.has(id) && !r.tolerate(absence) {
			r.require(id)
		}
	}
}

// find returns the first such attribute in body, with its vendor or without.
func find(body []byte, id attribute) (avp.AVP, bool) {
	d := &dictionary[id]
	if a, found := avp.Find(body, d.code, d.vendor()); found {
		return a, true
	}
	return avp.Find(body, d.code, 0)
}
