package nasloc

import (
	"slices"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/internal/wire/gsm7"
	"github.com/mmelcs/mmelcs/location"
)

const maxName, maxCodeword = 63, 20

// nameLayout tells LCSClientName, LCSRequestorID and LCSCodeword apart
// (TS 29.002 17.7.13). Each has its coding in [0], and any format after its text.
type nameLayout struct {
	textTag ber.Tag
	limit   int
}

var (
	clientNameLayout = nameLayout{textTag: 2, limit: maxName}
	requestorLayout  = nameLayout{textTag: 1, limit: maxName}
	codewordLayout   = nameLayout{textTag: 1, limit: maxCodeword}
)

// nameFormats is indexed by LCS-FormatIndicator.
var nameFormats = [...]location.NameFormat{
	location.FormatLogicalName, location.FormatEmail, location.FormatMSISDN, location.FormatURL, location.FormatSIPURL,
}

func decodeName(f field, layout nameLayout) (name location.Name) {
	if !f.present {
		return name
	}
	coding := f.mandatory(0, "dataCodingScheme").octet()
	text, err := gsm7.Decode(coding, f.mandatory(layout.textTag, "string").octets(1, layout.limit))
	if err != nil {
		f.unexpected(err)
	}
	name.Text = text
	format := f.optional(layout.textTag+1, "lcs-FormatIndicator")
	if v := format.number(); format.present && v >= 0 && v < int64(len(nameFormats)) {
		name.Format = nameFormats[v]
	}
	return name
}

// name writes nothing for an empty name, since its string cannot be empty.
func (w *writer) name(n ber.Tag, name location.Name, layout nameLayout) {
	var room [maxName]byte
	text, coding := gsm7.Append(room[:0], name.Text, min(layout.limit, w.nameLimit))
	if len(text) == 0 {
		return
	}
	w.wroteName = true
	start := w.begin(n)
	w.octets(0, coding)
	w.octets(layout.textTag, text...)
	if format := slices.Index(nameFormats[:], name.Format); format >= 0 {
		w.number(layout.textTag+1, format)
	}
	w.end(start)
}
