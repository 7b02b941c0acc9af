package maptype

import (
	"fmt"
	"slices"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/location"
)

// MaxServiceType is the largest LCSServiceTypeID.
const MaxServiceType = 127

// locationTypes is indexed by LocationEstimateType (TS 29.002 17.7.13).
var locationTypes = [...]location.Type{
	location.Current, location.CurrentOrLastKnown, location.Initial,
	location.ActivateDeferred, location.CancelDeferred, location.NotificationOnly,
}

// DecodeLocationType reads the locationEstimateType of a LocationType.
func DecodeLocationType(f Field) location.Type {
	return locationTypes[f.Mandatory(0, "locationEstimateType").Within(0, uint32(len(locationTypes)-1))]
}

// LocationType writes a LocationType under a tag of any class.
func (w *Writer) LocationType(tag ber.Tag, kind location.Type, events location.Events) {
	estimateType := slices.Index(locationTypes[:], kind)
	if estimateType < 0 {
		w.Fail("Type", fmt.Errorf("%v is not a location type", kind))
	}
	var start int
	w.B, start = ber.Begin(w.B, tag)
	w.Number(0, estimateType)
	if events != 0 {
		w.Bits(1, uint32(events), 1)
	}
	w.End(start)
}

// DecodeServiceType reads an LCSServiceTypeID.
func DecodeServiceType(f Field) location.Optional[uint32] {
	return location.Optional[uint32]{Value: f.Within(0, MaxServiceType), Set: f.Present}
}

// ServiceType writes an LCSServiceTypeID, if the type has room for it.
func (w *Writer) ServiceType(n ber.Tag, service location.Optional[uint32]) {
	if service.Set && service.Value <= MaxServiceType {
		w.Number(n, int(service.Value))
	}
}
