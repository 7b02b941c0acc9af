package location

import (
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"
)

// IMSI identifies a subscription: 6 to 15 decimal digits. In 5GS it may instead be
// a whole SUPI that begins with "nai-", "gci-" or "gli-".
type IMSI string

// MSISDN is a telephone number in international form: 1 to 15 decimal digits,
// with no plus sign. In 5GS it may instead be a whole GPSI that begins with "extid-".
type MSISDN string

// IMEI identifies a handset: 14 decimal digits, 15 with the check digit, or 16
// with the software version (an IMEISV). In 5GS it may instead be a whole PEI that
// begins with "mac-" or "eui-".
type IMEI string

// Handset returns the 14 digits that identify the handset, on which two IMEIs
// are compared (TS 23.003 6.2).
func (i IMEI) Handset() IMEI {
	if strings.HasPrefix(string(i), "mac-") || strings.HasPrefix(string(i), "eui-") {
		return IMEI(strings.ToLower(strings.TrimSuffix(string(i), "-untrusted")))
	}
	return i[:min(len(i), 14)]
}

// The forms of 5GS that are not digits (TS 29.571 5.3.2).
var (
	textSUPI = regexp.MustCompile(`^(nai|gci|gli)-.+$`)
	textGPSI = regexp.MustCompile(`^extid-[^@]+@[^@]+$`)
	textPEI  = regexp.MustCompile(`^(mac(-[[:xdigit:]]{2}){6}(-untrusted)?|eui(-[[:xdigit:]]{2}){8})$`)
)

// maxTextIdentity is in octets. It leaves room for a prefix and the longest NAI (RFC 7542 2.3).
const maxTextIdentity = 512

func isText(text string, form *regexp.Regexp) bool {
	return len(text) <= maxTextIdentity && utf8.ValidString(text) && form.MatchString(text)
}

// Text returns the members that are in a well-formed text form of 5GS, and not digits.
func (id Identity) Text() (text Identity) {
	if isText(string(id.IMSI), textSUPI) {
		text.IMSI = id.IMSI
	}
	if isText(string(id.MSISDN), textGPSI) {
		text.MSISDN = id.MSISDN
	}
	if isText(string(id.IMEI), textPEI) {
		text.IMEI = id.IMEI
	}
	return text
}

// Identity holds what is known of who a UE is. Any member may be empty.
type Identity struct {
	IMSI   IMSI   `json:",omitzero"`
	MSISDN MSISDN `json:",omitzero"`
	IMEI   IMEI   `json:",omitzero"`
}

// IsZero reports whether no identity is known.
func (id Identity) IsZero() bool { return id == Identity{} }

// Validate5G is Validate, but takes the text forms of 5GS too.
func (id Identity) Validate5G() error {
	text := id.Text()
	if text.IMSI != "" {
		id.IMSI = ""
	}
	if text.MSISDN != "" {
		id.MSISDN = ""
	}
	if text.IMEI != "" {
		id.IMEI = ""
	}
	return id.Validate()
}

// Validate names the first member that is present and malformed. The error
// does not repeat the digits, so it is safe to log.
func (id Identity) Validate() error {
	switch {
	case id.IMSI != "" && !isDigits(string(id.IMSI), 6, 15):
		return fmt.Errorf("IMSI of %d characters is not 6 to 15 digits", len(id.IMSI))
	case id.MSISDN != "" && !isDigits(string(id.MSISDN), 1, 15):
		return fmt.Errorf("MSISDN of %d characters is not 1 to 15 digits", len(id.MSISDN))
	case id.IMEI != "" && !isDigits(string(id.IMEI), 14, 16):
		return fmt.Errorf("IMEI of %d characters is not 14 to 16 digits", len(id.IMEI))
	}
	return nil
}

func isDigits(text string, shortest, longest int) bool {
	for i := range len(text) {
		if text[i] < '0' || text[i] > '9' {
			return false
		}
	}
	return len(text) >= shortest && len(text) <= longest
}
