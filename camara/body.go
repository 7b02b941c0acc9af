package camara

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"net/netip"
	"reflect"
	"strings"

	"github.com/mmelcs/mmelcs/location"
)

// member is a property that may be left out. The schemas allow null nowhere.
type member[T any] struct {
	value T
	set   bool
}

func (m *member[T]) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return &json.UnmarshalTypeError{Value: "null", Type: reflect.TypeFor[T]()}
	}
	m.set = true
	return json.Unmarshal(data, &m.value)
}

type retrievalBody struct {
	Device     member[device]  `json:"device"`
	MaxAge     member[float64] `json:"maxAge"`
	MaxSurface member[float64] `json:"maxSurface"`
}

type verificationBody struct {
	Device member[device]      `json:"device"`
	MaxAge member[float64]     `json:"maxAge"`
	Area   member[circleAsked] `json:"area"`
}

func decode[T retrievalBody | verificationBody](data []byte) (body T, _ *problem) {
	err := json.Unmarshal(data, &body)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && mismatch.Field != "" {
		return body, invalid("%s has a value of the wrong type or size.", mismatch.Field)
	}
	if err != nil || !bytes.HasPrefix(bytes.TrimSpace(data), []byte("{")) {
		return body, invalid("The body is not a JSON object.")
	}
	return body, nil
}

func isWhole(number, least, most float64) bool {
	return number == math.Trunc(number) && number >= least && number <= most
}

type device struct {
	identifiers
	empty bool
}

type identifiers struct {
	PhoneNumber member[string]      `json:"phoneNumber"`
	NAI         member[string]      `json:"networkAccessIdentifier"`
	IPv4        member[ipv4Address] `json:"ipv4Address"`
	IPv6        member[string]      `json:"ipv6Address"`
}

// UnmarshalJSON tells an empty object from one whose identifiers are of a later release.
func (d *device) UnmarshalJSON(data []byte) error {
	d.empty = len(bytes.Trim(data, "{} \t\r\n")) == 0
	return json.Unmarshal(data, &d.identifiers)
}

func (d *device) check() *problem {
	switch {
	case d.empty:
		return invalid("device must hold an identifier, such as phoneNumber.")
	case d.PhoneNumber.set && !isPhoneNumber(d.PhoneNumber.value):
		return invalid("device.phoneNumber must be a plus sign and 5 to 15 digits, of which the first is not 0.")
	case d.IPv4.set && !d.IPv4.value.valid():
		return invalid("device.ipv4Address must hold a valid publicAddress, with a privateAddress or a publicPort.")
	case d.IPv6.set && !isAddress(d.IPv6.value, netip.Addr.Is6):
		return invalid("device.ipv6Address is not an IPv6 address.")
	}
	return nil
}

func isPhoneNumber(text string) bool {
	digits, plus := strings.CutPrefix(text, "+")
	return plus && len(digits) >= 5 && digits[0] != '0' && location.Identity{MSISDN: location.MSISDN(digits)}.Validate() == nil
}

func isAddress(text string, family func(netip.Addr) bool) bool {
	address, err := netip.ParseAddr(text)
	return err == nil && family(address) && address.Zone() == ""
}

type ipv4Address struct {
	Public  member[string]  `json:"publicAddress"`
	Private member[string]  `json:"privateAddress"`
	Port    member[float64] `json:"publicPort"`
}

func (a *ipv4Address) valid() bool {
	return isAddress(a.Public.value, netip.Addr.Is4) && (a.Private.set || a.Port.set) &&
		(!a.Private.set || isAddress(a.Private.value, netip.Addr.Is4)) && isWhole(a.Port.value, 0, math.MaxUint16)
}

type circleAsked struct {
	Type   member[string] `json:"areaType"`
	Centre member[struct {
		Latitude  member[float64] `json:"latitude"`
		Longitude member[float64] `json:"longitude"`
	}] `json:"center"`
	Radius member[float64] `json:"radius"`
}

func (a *circleAsked) circle() (Circle, *problem) {
	latitude, longitude := a.Centre.value.Latitude, a.Centre.value.Longitude
	switch {
	case a.Type.value != circleType:
		return Circle{}, invalid("area is required, and area.areaType must be CIRCLE.")
	case !latitude.set || math.Abs(latitude.value) > 90:
		return Circle{}, invalid("area.center.latitude must be a number from -90 to 90.")
	case !longitude.set || math.Abs(longitude.value) > 180:
		return Circle{}, invalid("area.center.longitude must be a number from -180 to 180.")
	case a.Radius.value < 1:
		return Circle{}, invalid("area.radius must be a number of metres, at least 1.")
	}
	return Circle{location.Coordinates{Latitude: latitude.value, Longitude: longitude.value}, a.Radius.value}, nil
}

// answer is the body of either API's success.
type answer struct {
	Result    string       `json:"verificationResult,omitzero"`
	MatchRate int          `json:"matchRate,omitzero"`
	Time      string       `json:"lastLocationTime"`
	Area      area         `json:"area,omitzero"`
	Device    deviceChosen `json:"device,omitzero"`
}

type deviceChosen struct {
	PhoneNumber string `json:"phoneNumber"`
}

const (
	circleType  = "CIRCLE"
	polygonType = "POLYGON"
)

type area struct {
	Type     string  `json:"areaType"`
	Centre   *point  `json:"center,omitzero"`
	Radius   float64 `json:"radius,omitzero"`
	Boundary []point `json:"boundary,omitzero"`
}

type point struct {
	Latitude  float64 `json:"latitude"`
	Longitude float64 `json:"longitude"`
}
