package sbi

import (
	"encoding/json"
	"fmt"
	"strings"
)

// Methods are the two lists of positioning methods. Their JSON is what a
// location.Fix holds as PositioningData in 5GS.
type Methods struct {
	Positioning []MethodAndUsage     `json:"positioningDataList,omitempty"`
	GNSS        []GNSSMethodAndUsage `json:"gnssPositioningDataList,omitempty"`
}

// MethodAndUsage is a PositioningMethodAndUsage.
type MethodAndUsage struct {
	Method     string `json:"method"`
	Mode       string `json:"mode"`
	Usage      string `json:"usage"`
	MethodCode int    `json:"methodCode,omitzero"`
}

// GNSSMethodAndUsage is a GnssPositioningMethodAndUsage.
type GNSSMethodAndUsage struct {
	Mode  string `json:"mode"`
	GNSS  string `json:"gnss"`
	Usage string `json:"usage"`
}

const (
	// maxMethods is how long Namf_Location lets each list be. Nlmf_Location
	// sets no limit.
	maxMethods = 9
	// maxWord bounds a value of an enumeration, which may be one that is newer
	// than this package.
	maxWord = 64
	// UsedForLocation is the Usage of a method that gave the estimate.
	UsedForLocation = "SUCCESS_RESULTS_USED_TO_GENERATE_LOCATION"
)

// newMethods returns no methods for data in another form, such as that of EPS.
func newMethods(data []byte) Methods {
	var m Methods
	if len(data) == 0 || Decode(data, &m) != nil || m.validate() != nil {
		return Methods{}
	}
	return m.shortened()
}

// PositioningData returns the lists as a location.Fix holds them, or nil if
// both are empty.
func (m Methods) PositioningData() ([]byte, error) {
	if err := m.validate(); err != nil || len(m.Positioning)+len(m.GNSS) == 0 {
		return nil, err
	}
	return json.Marshal(m.shortened())
}

func (m Methods) shortened() Methods {
	return Methods{
		shortened(m.Positioning, func(entry MethodAndUsage) bool { return entry.Usage == UsedForLocation }),
		shortened(m.GNSS, func(entry GNSSMethodAndUsage) bool { return entry.Usage == UsedForLocation }),
	}
}

// shortened cuts a list to maxMethods, keeping first those that were used.
func shortened[Entry any](list []Entry, used func(Entry) bool) (kept []Entry) {
	if len(list) <= maxMethods {
		return list
	}
	for _, wanted := range []bool{true, false} {
		for _, entry := range list {
			if used(entry) == wanted && len(kept) < maxMethods {
				kept = append(kept, entry)
			}
		}
	}
	return kept
}

func isWord(value string) bool {
	return value != "" && len(value) <= maxWord && strings.Trim(value, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-") == ""
}

func (m Methods) validate() error {
	var c checker
	check := func(list string, index int, member, value string) {
		if isWord(value) {
			return
		}
		if param := fmt.Sprintf("/%s/%d/%s", list, index, member); value == "" {
			c.note(missing(param))
		} else {
			c.note(invalid(param, "is not an upper-case word of at most %d characters", maxWord))
		}
	}
	for i, entry := range m.Positioning {
		check("positioningDataList", i, "method", entry.Method)
		check("positioningDataList", i, "mode", entry.Mode)
		check("positioningDataList", i, "usage", entry.Usage)
		if entry.MethodCode != 0 {
			required(&c, fmt.Sprintf("/positioningDataList/%d/methodCode", i), &entry.MethodCode, 16, 31)
		}
	}
	for i, entry := range m.GNSS {
		check("gnssPositioningDataList", i, "mode", entry.Mode)
		check("gnssPositioningDataList", i, "gnss", entry.GNSS)
		check("gnssPositioningDataList", i, "usage", entry.Usage)
	}
	return c.err
}
