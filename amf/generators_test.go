package amf_test

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"pgregory.net/rapid"
)

// The generators follow the schemas of TS 29.572, and use no type of the product.
type (
	object  = map[string]any
	value   = *rapid.Generator[any]
	members = map[string]value
)

func number(from, to float64) value { return rapid.Float64Range(from, to).AsAny() }
func oneOf(values ...any) value     { return rapid.SampledFrom(values) }

// whole is an integer, which may be written as 68, 68.0 or 6.8e+01.
type whole struct {
	value int
	form  string
}

func (w whole) MarshalJSON() ([]byte, error) { return fmt.Appendf(nil, w.form, float64(w.value)), nil }

func integer(from, to int) value {
	return rapid.Custom(func(t *rapid.T) any {
		return whole{rapid.IntRange(from, to).Draw(t, "integer"), rapid.SampledFrom([]string{"%.0f", "%.1f", "%e"}).Draw(t, "form")}
	})
}

func objectOf(required, optional members) value {
	return rapid.Custom(func(t *rapid.T) any {
		o := object{}
		for _, name := range slices.Sorted(maps.Keys(required)) {
			o[name] = required[name].Draw(t, name)
		}
		for _, name := range slices.Sorted(maps.Keys(optional)) {
			if rapid.Bool().Draw(t, "has "+name) {
				o[name] = optional[name].Draw(t, name)
			}
		}
		return o
	})
}

func listOf(item value, fewest, most int) value { return rapid.SliceOfN(item, fewest, most).AsAny() }

var (
	metres     = rapid.OneOf(number(0, 2), number(0, 500), number(0, math.MaxFloat32))
	height     = number(-32767, 32767)
	percent    = integer(0, 100)
	angle      = integer(0, 360)
	flag       = rapid.Bool().AsAny()
	point      = objectOf(members{"lat": number(-90, 90), "lon": number(-180, 180)}, nil)
	ellipse    = objectOf(members{"semiMajor": metres, "semiMinor": metres, "orientationMajor": integer(0, 180)}, nil)
	accuracies = objectOf(nil, members{"hAccuracy": metres, "vAccuracy": metres})

	anyArea = rapid.OneOf(
		objectOf(members{"shape": oneOf("POINT"), "point": point}, nil),
		objectOf(members{"shape": oneOf("POINT_UNCERTAINTY_CIRCLE"), "point": point, "uncertainty": metres}, nil),
		objectOf(members{"shape": oneOf("POINT_UNCERTAINTY_ELLIPSE"), "point": point, "uncertaintyEllipse": ellipse, "confidence": percent}, nil),
		objectOf(members{"shape": oneOf("POLYGON"), "pointList": listOf(point, 3, 15)}, nil),
		objectOf(members{"shape": oneOf("POINT_ALTITUDE"), "point": point, "altitude": height}, nil),
		objectOf(members{
			"shape": oneOf("POINT_ALTITUDE_UNCERTAINTY"), "point": point, "altitude": height,
			"uncertaintyEllipse": ellipse, "uncertaintyAltitude": metres, "confidence": percent,
		}, members{"vConfidence": percent}),
		objectOf(members{
			"shape": oneOf("ELLIPSOID_ARC"), "point": point, "innerRadius": integer(0, 327675), "uncertaintyRadius": metres,
			"offsetAngle": angle, "includedAngle": angle, "confidence": percent,
		}, nil),
	)

	localOrigin  = objectOf(nil, members{"coordinateId": rapid.StringN(0, 20, 80).AsAny(), "point": point})
	localPoint   = objectOf(members{"x": number(-1e6, 1e6), "y": number(-1e6, 1e6)}, members{"z": height})
	anyLocalArea = rapid.OneOf(
		objectOf(members{
			"shape": oneOf("LOCAL_2D_POINT_UNCERTAINTY_ELLIPSE"), "localOrigin": localOrigin, "point": localPoint, "confidence": percent,
			"uncertaintyEllipse": ellipse,
		}, nil),
		objectOf(members{
			"shape": oneOf("LOCAL_3D_POINT_UNCERTAINTY_ELLIPSOID"), "localOrigin": localOrigin, "point": localPoint, "confidence": percent,
			"uncertaintyEllipsoid": objectOf(members{"semiMajor": metres, "semiMinor": metres, "vertical": metres, "orientationMajor": integer(0, 180)}, nil),
		}, nil),
	)

	anyVelocity = rapid.OneOf(
		objectOf(members{"hSpeed": number(0, 2047), "bearing": angle}, members{"hUncertainty": number(0, 255)}),
		objectOf(members{"hSpeed": number(0, 2047), "bearing": angle, "vSpeed": number(0, 255), "vDirection": oneOf("UPWARD", "DOWNWARD")},
			members{"hUncertainty": number(0, 255), "vUncertainty": number(0, 255)}),
	)

	plmn            = oneOf(object{"mcc": "001", "mnc": "01"})
	nid             = members{"nid": oneOf("000007ed9d5")}
	besideEstimates = members{
		"velocityEstimate": anyVelocity, "relativeVelocity": anyVelocity, "altitude": height, "barometricPressure": integer(30000, 115000),
		"timestampOfLocationEstimate": oneOf("1999-12-31T23:59:58.123456Z", "2000-01-01T01:00:00.000+01:00"),
		"civicAddress":                oneOf(object{"country": "FR", "FLR": "3", "NAM": `68.0 "1e2"`}),
		"ncgi":                        objectOf(members{"plmnId": plmn, "nrCellId": oneOf("00019b001", "A0019B001")}, nid),
		"ecgi":                        objectOf(members{"plmnId": plmn, "eutraCellId": oneOf("0019B02")}, nid),
		"positioningDataList":         listOf(oneOf(object{"method": "DL_TDOA", "mode": "UE_BASED", "usage": "UNSUCCESS"}), 1, 9),
		"servingLMFIdentification":    oneOf("0A"), "achievedQos": accuracies,
		"indoorOutdoorInd": oneOf("INDOOR", "OUTDOOR"), "losNlosMeasureInd": oneOf("LOS", "NLOS"), "relatedApplicationlayerId": oneOf("tag 7"),
		"haGnssMetrics": objectOf(nil, members{
			"nrOfUsedSatellites": integer(0, 64), "hdopi": integer(1, 256), "pdopi": integer(1, 256), "age": integer(0, 99), "fixType": oneOf("CARRIER_PHASE_FIX"),
		}),
		"rangeDirection":     objectOf(nil, members{"range": metres, "azimuthDirection": angle, "elevationDirection": angle}),
		"2dRelativeLocation": objectOf(nil, members{"semiMinor": metres, "semiMajor": metres, "orientationAngle": angle}),
		"3dRelativeLocation": objectOf(nil, members{"semiMinor": metres, "verticalUncertainty": metres, "orientationAngle": angle}),
	}
	anyLocationData = rapid.OneOf(
		objectOf(members{"locationEstimate": anyArea}, besideEstimates),
		objectOf(members{"locationEstimate": anyArea, "localLocationEstimate": anyLocalArea}, besideEstimates),
		objectOf(members{"localLocationEstimate": anyLocalArea}, besideEstimates),
	)

	anyQoS = objectOf(nil, members{
		"hAccuracy": metres, "vAccuracy": metres, "verticalRequested": flag, "minorLocQoses": listOf(accuracies, 1, 2),
		"responseTime": oneOf("LOW_DELAY", "DELAY_TOLERANT", "NO_DELAY", "A_LATER_ONE"), "lcsQosClass": oneOf("BEST_EFFORT", "ASSURED", "MULTIPLE_QOS"),
	})
	anyDemands = objectOf(nil, members{
		"reliableLocReq": flag, "lpHapType": oneOf("LOW_POW_HIGH_ACCU_POS"), "mappedQoSEps": objectOf(members{"hAccuracy": metres}, members{"vAccuracy": metres}),
		"integrityRequirements": objectOf(nil, members{
			"timeToAlert": integer(1, 300), "targetIntegrityRisk": integer(10, 90),
			"alertLimit": objectOf(members{"horizontalProtectionLevel": integer(0, 50000)}, members{"verticalProtectionLevel": integer(0, 50000)}),
		}),
	})
)
