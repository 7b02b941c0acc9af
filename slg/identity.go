package slg

import (
	"github.com/mmelcs/mmelcs/internal/wire/tbcd"
	"github.com/mmelcs/mmelcs/location"
)

const (
	noIdentity = "none of User-Name, MSISDN and IMEI is present"
	// imeisvDigits is the length of an IMEI with its software version, which the AVP has no room for
	// (TS 29.272 7.3.4).
	imeisvDigits = 16
)

// identityMember reads the current AVP if it identifies the UE, and reports whether it does.
func (r *reader) identityMember(ue *location.Identity) bool {
	var read location.Identity
	value := r.data()
	switch r.id {
	case userName:
		value = r.characters()
		read.IMSI = location.IMSI(value)
		ue.IMSI = read.IMSI
	case msisdn:
		read.MSISDN = r.telephoneNumber()
		ue.MSISDN = read.MSISDN
	case imei:
		value = r.characters()
		read.IMEI = location.IMEI(value)
		ue.IMEI = read.IMEI
	default:
		return false
	}
	if err := read.Validate(); err != nil {
		r.refuse(InvalidAVPValue, err.Error())
	} else if read.IsZero() && !r.standsForAbsent(value) {
		r.refuse(InvalidAVPValue, "is not a string of decimal digits")
	}
	return true
}

// telephoneNumber returns TBCD digits, or nothing if they are malformed.
func (r *reader) telephoneNumber() location.MSISDN {
	digits, err := tbcd.Decode(r.data())
	if err != nil {
		return ""
	}
	return location.MSISDN(digits)
}

// requireIdentity holds a request to TS 29.172 6.2.2 and 6.3.2.
func (r *reader) requireIdentity(ue location.Identity, body []byte) {
	if !ue.IsZero() {
		return
	}
	for _, id := range [...]attribute{userName, msisdn, imei} {
		if empty, found := find(body, id); found {
			r.record(InvalidAVPValue, dictionary[id].name, "is empty, and no other identity is given", appendOffending(nil, empty))
		}
	}
	r.refuseMissing(userName, noIdentity)
}

// identity writes the UE's identities. With salvage, one that is malformed is left out as long as
// another remains.
func (w *writer) identity(ue location.Identity, salvage bool) {
	start := len(w.out)
	problem, culprit := noIdentity, userName
	usable := func(id attribute, one location.Identity) bool {
		err := one.Validate()
		if err != nil {
			problem, culprit = err.Error(), id
			if !salvage {
				w.fail(culprit, problem)
			}
		}
		return err == nil
	}
	if usable(userName, location.Identity{IMSI: ue.IMSI}) {
		w.text(userName, string(ue.IMSI))
	}
	if usable(msisdn, location.Identity{MSISDN: ue.MSISDN}) {
		w.telephoneNumber(msisdn, ue.MSISDN)
	}
	if usable(imei, location.Identity{IMEI: ue.IMEI}) {
		if len(ue.IMEI) == imeisvDigits {
			ue.IMEI = ue.IMEI.Handset()
		}
		w.text(imei, string(ue.IMEI))
	}
	if len(w.out) == start {
		w.fail(culprit, problem)
	}
}

// telephoneNumber writes international digits with no type-of-number octet (TS 29.329 6.3.2), and
// nothing if they are malformed.
func (w *writer) telephoneNumber(id attribute, number location.MSISDN) {
	if !isTelephoneNumber(number) {
		return
	}
	if packed, err := tbcd.Append(nil, string(number)); err == nil {
		w.octets(id, packed)
	}
}

func isTelephoneNumber(number location.MSISDN) bool {
	return number != "" && location.Identity{MSISDN: number}.Validate() == nil
}

// name reads LCS-EPS-Client-Name or LCS-Requestor-Name. A format with no text is no name.
func (r *reader) name(textID attribute) location.Name {
	var name location.Name
	for members := r.enter(); members.next(); {
		switch members.id {
		case textID:
			name.Text = members.text()
		case formatIndicator:
			name.Format = nameFormats.readOr(&members, location.FormatUnspecified)
		default:
			members.ignore()
		}
	}
	if name.Text == "" {
		return location.Name{}
	}
	return name
}

func (w *writer) name(id, textID attribute, name location.Name) {
	g := w.open(id)
	w.text(textID, name.Text)
	nameFormats.writeIfListed(w, formatIndicator, name.Format)
	w.close(g)
}
