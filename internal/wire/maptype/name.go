package maptype

import (
	"slices"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/internal/wire/gsm7"
	"github.com/mmelcs/mmelcs/location"
)

// MaxName is the most octets of a name.
const MaxName, maxCodeword = 63, 20

// NameLayout tells LCSClientName, LCSRequestorID and LCSCodeword apart
// (TS 29.002 17.7.13). Each has its coding in [0], and any format after its text.
type NameLayout struct {
	textTag ber.Tag
	limit   int
}

// The layouts of names.
var (
	ClientName = NameLayout{textTag: 2, limit: MaxName}
	Requestor  = NameLayout{textTag: 1, limit: MaxName}
	Codeword   = NameLayout{textTag: 1, limit: maxCodeword}
)

// nameFormats is indexed by LCS-FormatIndicator.
var nameFormats = [...]location.NameFormat{
	location.FormatLogicalName, location.FormatEmail, location.FormatMSISDN, location.FormatURL, location.FormatSIPURL,
}

// DecodeName reads a name in any of its layouts.
func DecodeName(f Field, layout NameLayout) (name location.Name) {
	if !f.Present {
		return name
	}
	coding := f.Mandatory(0, "dataCodingScheme").Octet()
	text, err := gsm7.Decode(coding, f.Mandatory(layout.textTag, "string").Octets(1, layout.limit))
	if err != nil {
		f.Unexpected(err)
	}
	name.Text = text
	format := f.Optional(layout.textTag+1, "lcs-FormatIndicator")
	if v := format.Number(); format.Present && v >= 0 && v < int64(len(nameFormats)) {
		name.Format = nameFormats[v]
	}
	return name
}

// Name writes nothing for an empty name, since its string cannot be empty.
func (w *Writer) Name(n ber.Tag, name location.Name, layout NameLayout) {
	var room [MaxName]byte
	text, coding := gsm7.Append(room[:0], name.Text, min(layout.limit, w.NameLimit))
	if len(text) == 0 {
		return
	}
	w.WroteName = true
	start := w.Begin(n)
	w.Octets(0, coding)
	w.Octets(layout.textTag, text...)
	if format := slices.Index(nameFormats[:], name.Format); format >= 0 {
		w.Number(layout.textTag+1, format)
	}
	w.End(start)
}
