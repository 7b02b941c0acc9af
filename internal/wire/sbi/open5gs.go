package sbi

import (
	"encoding/json"
	"fmt"
)

// fromOpen5GS makes LocationData of the answer of Open5GS's LMF, which is in no
// specification. It keeps only the circle: the altitude there is an antenna's, and
// the confidence and the vertical uncertainty are constants.
func fromOpen5GS(body []byte) (standard []byte, found bool) {
	var answer struct {
		Estimate json.RawMessage `json:"locationEstimate"`
		Own      struct {
			Latitude  json.Number `json:"latitude"`
			Longitude json.Number `json:"longitude"`
			Radius    json.Number `json:"uncertaintyRadius"`
		} `json:"locationData"`
	}
	own := &answer.Own
	if json.Unmarshal(body, &answer) != nil || answer.Estimate != nil || own.Latitude == "" || own.Longitude == "" || own.Radius == "" {
		return nil, false
	}
	return fmt.Appendf(nil, `{"locationEstimate":{"shape":"POINT_UNCERTAINTY_CIRCLE","point":{"lon":%s,"lat":%s},"uncertainty":%s}}`,
		own.Longitude, own.Latitude, own.Radius), true
}
