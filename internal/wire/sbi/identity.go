package sbi

import (
	"cmp"
	"strings"

	"github.com/mmelcs/mmelcs/location"
)

// Identities are the members that say who a UE is (TS 29.571 5.3.2).
type Identities struct {
	SUPI string `json:"supi,omitzero"`
	GPSI string `json:"gpsi,omitzero"`
	PEI  string `json:"pei,omitzero"`
}

// NewIdentities leaves out an identity that is malformed, and a number of fewer
// than the five digits that a GPSI needs.
func NewIdentities(id location.Identity) (ids Identities) {
	text := id.Text()
	ids = Identities{SUPI: string(text.IMSI), GPSI: string(text.MSISDN), PEI: string(text.IMEI)}
	if isDigits(string(id.IMSI), 5, 15) {
		ids.SUPI = "imsi-" + string(id.IMSI)
	}
	if isDigits(string(id.MSISDN), 5, 15) {
		ids.GPSI = "msisdn-" + string(id.MSISDN)
	}
	switch imei := string(id.IMEI); {
	case isDigits(imei, 16, 16):
		ids.PEI = "imeisv-" + imei
	case isDigits(imei, 15, 15):
		ids.PEI = "imei-" + imei
	case isDigits(imei, 14, 14):
		ids.PEI = "imei-" + imei + checkDigit(imei)
	}
	return ids
}

// Identity passes over a form that TS 29.571 does not name. An IMEI loses its 15th digit
// only if that is the check digit, which NewIdentities puts back.
func (ids Identities) Identity() (location.Identity, error) {
	var c checker
	read := func(param, text, prefix string, fewest, most int) string {
		digits, found := strings.CutPrefix(text, prefix)
		if !found {
			return ""
		}
		if !isDigits(digits, fewest, most) {
			c.note(invalid(param, "has the wrong number of digits after %q", prefix))
			return ""
		}
		return digits
	}
	id := location.Identity{
		IMSI:   location.IMSI(read("/supi", ids.SUPI, "imsi-", 5, 15)),
		MSISDN: location.MSISDN(read("/gpsi", ids.GPSI, "msisdn-", 5, 15)),
		IMEI:   location.IMEI(read("/pei", ids.PEI, "imeisv-", 16, 16)),
	}
	if imei := read("/pei", ids.PEI, "imei-", 15, 15); imei != "" {
		id.IMEI = location.IMEI(imei[:14] + strings.TrimSuffix(imei[14:], checkDigit(imei[:14])))
	}
	text := location.Identity{IMSI: location.IMSI(ids.SUPI), MSISDN: location.MSISDN(ids.GPSI), IMEI: location.IMEI(ids.PEI)}.Text()
	id = location.Identity{IMSI: cmp.Or(id.IMSI, text.IMSI), MSISDN: cmp.Or(id.MSISDN, text.MSISDN), IMEI: cmp.Or(id.IMEI, text.IMEI)}
	return id, c.err
}

// UEContextID returns the path segment that names a UE: its SUPI, or else its
// PEI, or else "".
func UEContextID(id location.Identity) string {
	ids := NewIdentities(id)
	return cmp.Or(ids.SUPI, ids.PEI)
}

// ParseUEContextID reads what UEContextID writes.
func ParseUEContextID(text string) (location.Identity, error) {
	id, err := Identities{SUPI: text, PEI: text}.Identity()
	if err != nil || id.IsZero() {
		return location.Identity{}, invalid("{ueContextId}", "is not a well-formed SUPI or PEI")
	}
	return id, nil
}

// checkDigit is the Luhn digit of TS 23.003 annex B.
func checkDigit(digits string) string {
	sum := 0
	for i := range len(digits) {
		term := int(digits[i]-'0') << (i % 2)
		sum += term/10 + term%10
	}
	return string(rune('0' + (10-sum%10)%10))
}

func isDigits(text string, fewest, most int) bool {
	return len(text) >= fewest && len(text) <= most && strings.Trim(text, "0123456789") == ""
}
