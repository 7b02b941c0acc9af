package sbi

import "encoding/json"

// CivicAddress has the elements of RFC 4776 and RFC 5139. Its JSON is what a
// location.Fix holds as CivicAddress in 5GS.
type CivicAddress struct {
	Country    string `json:"country,omitzero"`
	A1         string `json:"A1,omitzero"`
	A2         string `json:"A2,omitzero"`
	A3         string `json:"A3,omitzero"`
	A4         string `json:"A4,omitzero"`
	A5         string `json:"A5,omitzero"`
	A6         string `json:"A6,omitzero"`
	PRD        string `json:"PRD,omitzero"`
	POD        string `json:"POD,omitzero"`
	STS        string `json:"STS,omitzero"`
	HNO        string `json:"HNO,omitzero"`
	HNS        string `json:"HNS,omitzero"`
	LMK        string `json:"LMK,omitzero"`
	LOC        string `json:"LOC,omitzero"`
	NAM        string `json:"NAM,omitzero"`
	PC         string `json:"PC,omitzero"`
	BLD        string `json:"BLD,omitzero"`
	UNIT       string `json:"UNIT,omitzero"`
	FLR        string `json:"FLR,omitzero"`
	ROOM       string `json:"ROOM,omitzero"`
	PLC        string `json:"PLC,omitzero"`
	PCN        string `json:"PCN,omitzero"`
	POBOX      string `json:"POBOX,omitzero"`
	ADDCODE    string `json:"ADDCODE,omitzero"`
	SEAT       string `json:"SEAT,omitzero"`
	RD         string `json:"RD,omitzero"`
	RDSEC      string `json:"RDSEC,omitzero"`
	RDBR       string `json:"RDBR,omitzero"`
	RDSUBBR    string `json:"RDSUBBR,omitzero"`
	PRM        string `json:"PRM,omitzero"`
	POM        string `json:"POM,omitzero"`
	UsageRules string `json:"usageRules,omitzero"`
	Method     string `json:"method,omitzero"`
	ProvidedBy string `json:"providedBy,omitzero"`
}

// maxCivicAddress bounds an address's JSON, in octets.
const maxCivicAddress = 4096

// newCivicAddress returns nil for text in another form, such as the XML of EPS.
func newCivicAddress(text string) *CivicAddress {
	if text == "" {
		return nil
	}
	var address CivicAddress
	if len(text) > maxCivicAddress || Decode([]byte(text), &address) != nil || address == (CivicAddress{}) {
		return nil
	}
	return &address
}

func (a *CivicAddress) text() (string, error) {
	if a == nil || *a == (CivicAddress{}) {
		return "", nil
	}
	text, err := json.Marshal(a)
	if err != nil || len(text) > maxCivicAddress {
		return "", invalid("/civicAddress", "is longer than %d octets", maxCivicAddress)
	}
	return string(text), nil
}
