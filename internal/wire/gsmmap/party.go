package gsmmap

import (
	"errors"
	"slices"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/internal/wire/maptype"
	"github.com/mmelcs/mmelcs/internal/wire/tbcd"
	"github.com/mmelcs/mmelcs/location"
)

// clientTypes is indexed by LCSClientType, and operatorClients by LCSClientInternalID.
var (
	clientTypes = []location.ClientType{
		location.ClientEmergency, location.ClientValueAdded, location.ClientOperator, location.ClientLawfulIntercept,
	}
	operatorClients = []location.ClientType{
		location.ClientOperatorBroadcast, location.ClientOperatorOAM, location.ClientOperatorOAM,
		location.ClientOperatorStatistics, location.ClientOperatorUEService,
	}
)

// decodeClient reads an LCS-ClientID, whose type may be unknown only with an override.
// As on SLg, every operator's client has the one type for which a GMLC is authorized.
func decodeClient(f field, override bool) (c location.Client) {
	if kind := f.Mandatory(0, "lcsClientType"); override {
		c.Type = chooseOr(kind, clientTypes, location.ClientUnspecified)
	} else {
		c.Type = choose(kind, clientTypes)
	}
	// A national number is left out: read as an international one, it is somebody else's.
	c.Number = maptype.Advisory(f.Optional(1, "lcsClientExternalID").Optional(0, "externalAddress"), field.MSISDN)
	c.Name = decodeName(c.Type, f.Optional(4, "lcsClientName"), maptype.ClientName)
	c.Requestor = decodeName(c.Type, f.Optional(6, "lcsRequestorID"), maptype.Requestor)
	return c
}

// detail reads what a user is told of a client. Nobody is asked in an emergency, so
// then a fault in it fails nothing.
func detail[T any](client location.ClientType, f field, read func(field) T) T {
	if client == location.ClientEmergency {
		return maptype.Advisory(f, read)
	}
	return read(f)
}

func decodeName(client location.ClientType, f field, layout maptype.NameLayout) location.Name {
	return detail(client, f, func(f field) location.Name { return maptype.DecodeName(f, layout) })
}

// client writes the members of an LCS-ClientID.
func (w *writer) client(c location.Client, dialled location.MSISDN) {
	internal := slices.Index(operatorClients, c.Type)
	if internal >= 0 {
		c.Type = location.ClientOperator
	}
	w.Number(0, numberOf(w, "Client.Type", clientTypes, c.Type))
	w.ExternalID(1, "Client.Number", c.Number)
	w.MSISDN(2, "Dialled", dialled)
	if internal >= 0 {
		w.Number(3, internal)
	}
	w.Name(4, c.Name, maptype.ClientName)
	w.Name(6, c.Requestor, maptype.Requestor)
}

const imeiOctets, imeiDigits = 8, 14

var errNoIdentity = errors.New("has no IMSI, MSISDN or IMEI")

// decodeIdentity takes an IMEI alone, as TS 23.271 9.1.3 does for a caller with no SIM.
func decodeIdentity(f field, imsi, msisdn, imei ber.Tag) location.Identity {
	id := location.Identity{
		IMSI: location.IMSI(decodeTBCD(f.Optional(imsi, "imsi"), 3, 8)),
		IMEI: location.IMEI(decodeTBCD(f.Optional(imei, "imei"), imeiOctets, imeiOctets)),
	}
	if len(id.IMEI) == imeiDigits+1 { // The last digit is spare.
		id.IMEI = id.IMEI.Handset()
	}
	if number := f.Optional(msisdn, "msisdn"); id.IsZero() {
		id.MSISDN = number.MSISDN()
	} else { // A national or dummy number does not stand in the way of another identity.
		id.MSISDN = maptype.Advisory(number, field.MSISDN)
	}
	if err := id.Validate(); err != nil {
		f.Unexpected(err)
	}
	if id.IsZero() {
		f.Fail(maptype.DataMissing, errNoIdentity)
	}
	return id
}

func decodeTBCD(f field, least, most int) string {
	digits, err := tbcd.Decode(f.Octets(least, most))
	if err != nil {
		f.Unexpected(err)
	}
	return digits
}

func (w *writer) checkIdentity(id location.Identity) {
	if err := id.Validate(); err != nil {
		w.Fail("identity", err)
	}
}

func (w *writer) imsi(n ber.Tag, imsi location.IMSI) { w.digits(n, "IMSI", string(imsi)) }

// imei puts a zero in the place of the check digit, unless there is a software version.
func (w *writer) imei(n ber.Tag, imei location.IMEI) {
	if imei != "" && len(imei) < 2*imeiOctets {
		imei = imei.Handset() + "0"
	}
	w.digits(n, "IMEI", string(imei))
}

func (w *writer) digits(n ber.Tag, name, digits string) {
	if b, err := tbcd.Append(nil, digits); err != nil {
		w.Fail(name, err)
	} else if len(b) > 0 {
		w.Octets(n, b...)
	}
}

const minDiameterIdentity, maxDiameterIdentity = 9, 255

// decodeNode reads a ServingNodeAddress.
func decodeNode(f field) location.Node {
	if msc := f.Optional(0, "msc-Number"); msc.Present {
		return location.Node{Kind: location.NodeMSC, Number: msc.Digits()}
	}
	if sgsn := f.Optional(1, "sgsn-Number"); sgsn.Present {
		return location.Node{Kind: location.NodeSGSN, Number: sgsn.Digits()}
	}
	if mme := f.Optional(2, "mme-Number"); mme.Present {
		return location.Node{Kind: location.NodeMME, Name: string(mme.Octets(minDiameterIdentity, maxDiameterIdentity))}
	}
	return location.Node{}
}

// node writes a ServingNodeAddress, if the node has one.
func (w *writer) node(n ber.Tag, node location.Node) {
	var choice writer
	switch size := len(node.Name); {
	case node.Kind == location.NodeMSC:
		choice.MSISDN(0, "Number", node.Number)
	case node.Kind == location.NodeSGSN:
		choice.MSISDN(1, "Number", node.Number)
	case node.Kind == location.NodeMME && size >= minDiameterIdentity && size <= maxDiameterIdentity:
		choice.Octets(2, []byte(node.Name)...)
	}
	if choice.Err == nil && len(choice.B) > 0 {
		start := w.Begin(n)
		w.B = append(w.B, choice.B...)
		w.End(start)
	}
}
