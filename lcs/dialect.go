package lcs

import "github.com/mmelcs/mmelcs/slg"

// Dialect names the ways in which a GMLC departs from TS 29.172.
type Dialect string

// The dialects. The zero value is standard SLg.
const (
	DialectVectorCore Dialect = "vectorcore"
)

// encode appends a message as the GMLC reads it.
func (*GMLC) encode(buffer []byte, message slg.Message) ([]byte, error) {
	return slg.Append(buffer, message)
}
