package bssmap

import (
	"encoding/binary"
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/tbcd"
	"github.com/mmelcs/mmelcs/location"
)

const (
	currentLocation = 0

	highestPriority = 0
	normalPriority  = 1

	wholeCGI = 0 // a discriminator of TS 48.008 3.2.2.17
	cgiSize  = 8
)

func (w *writer) cell(cell location.Cell) {
	w.fail(cell.Validate())
	plmn, err := cell.PLMN.Octets(location.CoreLayout)
	w.fail(err)
	w.element(idCell, wholeCGI, plmn[0], plmn[1], plmn[2], byte(cell.LAC>>8), byte(cell.LAC), byte(cell.ID>>8), byte(cell.ID))
}

func readCell(value []byte) (location.Cell, error) {
	if value[0]&0xf != wholeCGI {
		return location.Cell{}, nil
	}
	if len(value) < cgiSize {
		return location.Cell{}, fmt.Errorf("a CGI has %d octets, want %d", len(value), cgiSize)
	}
	plmn, err := location.PLMNFromOctets([3]byte(value[1:]), location.CoreLayout)
	return location.Cell{
		PLMN: plmn, Kind: location.GERANCell,
		LAC: binary.BigEndian.Uint16(value[4:]), ID: uint64(binary.BigEndian.Uint16(value[6:])),
	}, err
}

// clients has the category above the subtype (TS 49.031 10.14).
var clients = []struct {
	client location.ClientType
	octet  byte
}{
	{location.ClientValueAdded, 0x00}, {location.ClientOperator, 0x20}, {location.ClientOperatorBroadcast, 0x21},
	{location.ClientOperatorOAM, 0x22}, {location.ClientOperatorStatistics, 0x23}, {location.ClientOperatorUEService, 0x24},
	{location.ClientEmergency, 0x30}, {location.ClientLawfulIntercept, 0x40},
}

func (w *writer) client(client location.ClientType) {
	for _, c := range clients {
		if c.client == client {
			w.element(idClientType, c.octet)
			return
		}
	}
	w.fail(fmt.Errorf("client type %v is unknown", client))
}

// readClient takes an unknown subtype for its category.
func readClient(octet byte) (client location.ClientType) {
	for _, c := range clients {
		if c.octet == octet || c.octet == octet&0xf0 {
			client = c.client
		}
	}
	return client
}

// The bits of LCS QoS (TS 49.031 10.16).
const (
	verticalRequested = 0x01
	velocityRequested = 0x02
	specified         = 0x80
	lowDelay          = 1 << 6
	delayTolerant     = 2 << 6
	responseTimeMask  = 3 << 6
	qosSize           = 4
)

func (w *writer) qos(qos location.QoS, velocity bool) {
	var octets [qosSize]byte
	if velocity {
		octets[0] = velocityRequested
	}
	if qos.Horizontal.Set {
		octets[1] = w.accuracy(byte(qos.Horizontal.Value))
	}
	if qos.VerticalRequested {
		if octets[0] |= verticalRequested; qos.Vertical.Set {
			octets[2] = w.accuracy(byte(qos.Vertical.Value))
		}
	}
	switch qos.ResponseTime {
	case location.LowDelay:
		octets[3] = lowDelay
	case location.DelayTolerant:
		octets[3] = delayTolerant
	default:
	}
	w.element(idQoS, octets[:]...)
}

func (w *writer) accuracy(code byte) byte {
	if code >= specified {
		w.fail(fmt.Errorf("accuracy code %d is above 127", code))
	}
	return specified | code
}

func readQoS(value []byte) (qos location.QoS, velocity bool, err error) {
	if len(value) < qosSize {
		return qos, false, fmt.Errorf("QoS has %d octets, want %d", len(value), qosSize)
	}
	if value[1]&specified != 0 {
		qos.Horizontal = location.Some(location.HorizontalAccuracy(value[1] &^ specified))
	}
	if qos.VerticalRequested = value[0]&verticalRequested != 0; qos.VerticalRequested && value[2]&specified != 0 {
		qos.Vertical = location.Some(location.VerticalAccuracy(value[2] &^ specified))
	}
	switch value[3] & responseTimeMask {
	case lowDelay:
		qos.ResponseTime = location.LowDelay
	case delayTolerant:
		qos.ResponseTime = location.DelayTolerant
	}
	return qos, value[0]&velocityRequested != 0, nil
}

// The first nibble of a mobile identity (TS 24.008 10.5.1.4).
const (
	identityIMSI = 1
	identityIMEI = 2
	oddDigits    = 8
)

// imei sends the spare digit as 0 (TS 23.003 6.2.1).
func (w *writer) imei(imei location.IMEI) {
	w.fail(location.Identity{IMEI: imei}.Validate())
	w.identity(idIMEI, identityIMEI, string(imei.Handset())+"0")
}

func (w *writer) identity(id, kind byte, digits string) {
	value, err := tbcd.Append(nil, "0"+digits) // The kind takes the place of a first digit.
	if err != nil {
		w.fail(fmt.Errorf("element %#02x is not all digits", id))
		return
	}
	value[0] |= kind | byte(len(digits)%2)*oddDigits
	w.element(id, value...)
}

func readIdentity[T ~string](value []byte) (T, error) {
	digits, err := tbcd.Decode(append([]byte{value[0] & 0xf0}, value[1:]...))
	if err != nil {
		return "", err
	}
	return T(digits[1:]), nil
}
