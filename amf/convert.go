package amf

import (
	"github.com/mmelcs/mmelcs/internal/wire/sbi"
	"github.com/mmelcs/mmelcs/location"
)

// The bits of the 5GMM capability, in its octets 3 and 4 (TS 24.501 9.11.3.1).
const lppBit, notificationBit = 0x04, 0x20

// SupportsLPP reports whether a UE has LPP in N1 mode. It takes the value of the
// 5GMM capability element, without its identifier and length.
func SupportsLPP(capability []byte) bool {
	return len(capability) > 0 && capability[0]&lppBit != 0
}

// SupportsNotification reports whether a UE has the 5G-LCS notification mechanisms.
// It takes the same value as SupportsLPP.
func SupportsNotification(capability []byte) bool {
	return len(capability) > 1 && capability[1]&notificationBit != 0
}

// ParseIdentity reads the strings of TS 29.571, such as "imsi-001010000000001". It
// leaves out one that is empty, or of a kind that location.Identity cannot hold. An
// error names a malformed one, and the others are still returned.
func ParseIdentity(supi, gpsi, pei string) (location.Identity, error) {
	return sbi.Identities{SUPI: supi, GPSI: gpsi, PEI: pei}.Identity()
}

// FormatIdentity is the reverse of ParseIdentity, for the query of Host.LookUp.
func FormatIdentity(id location.Identity) (supi, gpsi, pei string) {
	ids := sbi.NewIdentities(id)
	return ids.SUPI, ids.GPSI, ids.PEI
}

// ParseCell reads the members of an Ncgi or an Ecgi. The id is an nrCellId of nine
// hexadecimal digits, or an eutraCellId of seven.
func ParseCell(mcc, mnc, id string) (location.Cell, error) {
	plmn := sbi.PLMNID{MCC: mcc, MNC: mnc}
	if len(id) == 7 {
		return sbi.Cells{ECGI: &sbi.ECGI{PLMN: plmn, Cell: id}}.Cell()
	}
	return sbi.Cells{NCGI: &sbi.NCGI{PLMN: plmn, Cell: id}}.Cell()
}

// ParseTAI reads the members of a Tai. The tac has six hexadecimal digits, or four.
func ParseTAI(mcc, mnc, tac string) (location.TAI, error) {
	return sbi.TAI{PLMN: sbi.PLMNID{MCC: mcc, MNC: mnc}, TAC: tac}.Area("/tai")
}
