package sbi

import (
	"cmp"
	"encoding/json"
	"strconv"

	"github.com/mmelcs/mmelcs/location"
)

// The parts of Namf_Communication (TS 29.518 6.1) that location uses.
const (
	NamfCommunicationRoot = "/namf-comm/v1"

	N1NotifyCallback      = "Namf_Communication_N1MessageNotify"
	N2NotifyCallback      = "Namf_Communication_N2InfoNotify"
	NonUEN2NotifyCallback = "Namf_Communication_NonUeN2InfoNotify"

	CauseContextNotFound      = "CONTEXT_NOT_FOUND"
	CauseSubscriptionNotFound = "SUBSCRIPTION_NOT_FOUND"

	classLPP, classLCS, classNRPPa = "LPP", "LCS", "NRPPa"

	maxCorrelationID, maxCallbackURI, maxSubscribedNodes = 255, 1024, 1024
)

// N1Container is an N1MessageContainer.
type N1Container struct {
	Class   string    `json:"n1MessageClass"`
	Content BinaryRef `json:"n1MessageContent"`
	NFID    string    `json:"nfId,omitzero"`
}

// N2Container is an N2InfoContainer of class NRPPa.
type N2Container struct {
	Class string `json:"n2InformationClass"`
	NRPPa struct {
		NFID string `json:"nfId"`
		PDU  struct {
			Type string    `json:"ngapIeType"`
			Data BinaryRef `json:"ngapData"`
		} `json:"nrppaPdu"`
	} `json:"nrppaInfo"`
}

// CommRequest has the members of four requests: N1N2MessageTransferReqData,
// N2InformationTransferReqData, and the two that create a subscription. No name
// means one thing in one of them and something else in another.
type CommRequest struct {
	NFID string `json:"nfId"`
	// ServingLMF is not in the schema. It is where NextGCore's LMF names itself.
	ServingLMF string `json:"servingLMFIdentification"`

	N1            N1Container `json:"n1MessageContainer"`
	N2            N2Container `json:"n2InfoContainer"`
	CorrelationID string      `json:"lcsCorrelationId"`
	FailureURI    string      `json:"n1n2FailureTxfNotifURI"`

	NonUE N2Container       `json:"n2Information"`
	Nodes []GlobalRANNodeID `json:"globalRanNodeList"`
	TAIs  []TAI             `json:"taiList"`
	RAT   string            `json:"ratSelector"`

	N1Class             string `json:"n1MessageClass"`
	N1URI               string `json:"n1NotifyCallbackUri"`
	N2Class             string `json:"n2InformationClass"`
	N2URI               string `json:"n2NotifyCallbackUri"`
	NotifyCorrelationID string `json:"notifCorrelationId"`
}

// PeekCommRequest reads what it can, so that a request about location is known as
// one even if it is too long or has a member of the wrong type.
func PeekCommRequest(document []byte) (request CommRequest) {
	_ = json.Unmarshal(document, &request)
	return request
}

// AboutLocation reports whether any class in the request is one of location.
func (r *CommRequest) AboutLocation() bool {
	return r.N1.Class == classLPP || r.N1.Class == classLCS || r.N1Class == classLPP || r.N1Class == classLCS ||
		r.N2.Class == classNRPPa || r.NonUE.Class == classNRPPa || r.N2Class == classNRPPa
}

// Sender returns the NF instance id that the request claims, or "".
func (r *CommRequest) Sender() string {
	return cmp.Or(r.NFID, r.N1.NFID, r.N2.NRPPa.NFID, r.NonUE.NRPPa.NFID, r.ServingLMF)
}

// Transfer reads an N1N2MessageTransfer. One of the two parts may have no data.
func (r *CommRequest) Transfer(body *Related) (lpp, nrppa Part, err error) {
	var c checker
	if r.N1.Class != "" {
		c.wantClass("/n1MessageContainer/n1MessageClass", r.N1.Class, classLPP)
		lpp = body.part(&c, "/n1MessageContainer/n1MessageContent", r.N1.Content)
	}
	if r.N2.Class != "" || r.N1.Class == "" {
		nrppa = r.N2.read(&c, "/n2InfoContainer", body)
	}
	c.atMost("/lcsCorrelationId", len(r.CorrelationID), maxCorrelationID)
	c.atMost("/n1n2FailureTxfNotifURI", len(r.FailureURI), maxCallbackURI)
	return lpp, nrppa, c.err
}

// NonUETransfer reads a NonUeN2MessageTransfer.
func (r *CommRequest) NonUETransfer(body *Related) (pdu []byte, nodes []RANNode, areas []location.TAI, err error) {
	var c checker
	pdu, nodes = r.NonUE.read(&c, "/n2Information", body).Data, readRANNodes(&c, r.Nodes)
	for i, tai := range r.TAIs {
		area, err := tai.Area("/taiList/" + strconv.Itoa(i))
		c.note(err)
		areas = append(areas, area)
	}
	if r.RAT != "" && r.RAT != "NR" && r.RAT != "E-UTRA" {
		c.note(invalid("/ratSelector", "is neither NR nor E-UTRA"))
	}
	return pdu, nodes, areas, c.err
}

// Subscription reads a request for one. Either URI may be empty, but not both.
func (r *CommRequest) Subscription(ofUE bool) (lppURI, nrppaURI string, nodes []RANNode, err error) {
	var c checker
	uri := func(param, text string) string {
		if c.atMost(param, len(text), maxCallbackURI); text == "" {
			c.note(missing(param))
		}
		return text
	}
	if ofUE && r.N1Class != "" {
		c.wantClass("/n1MessageClass", r.N1Class, classLPP)
		lppURI = uri("/n1NotifyCallbackUri", r.N1URI)
	}
	if r.N2Class != "" || lppURI == "" {
		c.wantClass("/n2InformationClass", r.N2Class, classNRPPa)
		nrppaURI = uri("/n2NotifyCallbackUri", r.N2URI)
	}
	c.atMost("/notifCorrelationId", len(r.NotifyCorrelationID), maxCorrelationID)
	if c.atMost("/globalRanNodeList", len(r.Nodes), maxSubscribedNodes); !ofUE {
		nodes = readRANNodes(&c, r.Nodes)
	}
	return lppURI, nrppaURI, nodes, c.err
}

func (n *N2Container) read(c *checker, param string, body *Related) Part {
	c.wantClass(param+"/n2InformationClass", n.Class, classNRPPa)
	return body.part(c, param+"/nrppaInfo/nrppaPdu/ngapData", n.NRPPa.PDU.Data)
}

func (c *checker) wantClass(param, class, want string) {
	if class == "" {
		c.note(missing(param))
	} else if class != want {
		c.note(invalid(param, "is not %s, which alone is offered for location", want))
	}
}

func (c *checker) atMost(param string, length, most int) {
	if length > most {
		c.note(invalid(param, "is longer than %d", most))
	}
}

// CommAnswer has the members of the answers to a CommRequest.
type CommAnswer struct {
	Cause               string `json:"cause,omitzero"`
	Result              string `json:"result,omitzero"`
	SubscriptionID      string `json:"n1n2NotifySubscriptionId,omitzero"`
	NonUESubscriptionID string `json:"n2NotifySubscriptionId,omitzero"`
}

// CommNotification is an N1MessageNotification or an N2InformationNotification.
type CommNotification struct {
	N1SubscriptionID    string           `json:"n1NotifySubscriptionId,omitzero"`
	N1                  N1Container      `json:"n1MessageContainer,omitzero"`
	N2SubscriptionID    string           `json:"n2NotifySubscriptionId,omitzero"`
	N2                  N2Container      `json:"n2InfoContainer,omitzero"`
	CorrelationID       string           `json:"lcsCorrelationId,omitzero"`
	NotifyCorrelationID string           `json:"notifCorrelationId,omitzero"`
	Node                *GlobalRANNodeID `json:"ranNodeId,omitzero"`
}

// WithLPP returns the body of an N1MessageNotify.
func (n CommNotification) WithLPP(subscription, lmf string, pdu []byte) Related {
	n.N1SubscriptionID, n.N1 = subscription, N1Container{Class: classLPP, Content: BinaryRef{"lpp"}, NFID: lmf}
	return n.with(Part{n.N1.Content.ContentID, ContentNAS, pdu})
}

// WithNRPPa returns the body of an N2InfoNotify. Its schema demands a subscription
// id, which a default subscription lacks.
func (n CommNotification) WithNRPPa(subscription, lmf, mediaType string, pdu []byte) Related {
	n.N2SubscriptionID, n.N2.Class, n.N2.NRPPa.NFID = cmp.Or(subscription, "implicit"), classNRPPa, lmf
	n.N2.NRPPa.PDU.Type, n.N2.NRPPa.PDU.Data = "NRPPA_PDU", BinaryRef{"nrppa"}
	return n.with(Part{n.N2.NRPPa.PDU.Data.ContentID, mediaType, pdu})
}

func (n CommNotification) with(part Part) Related {
	document, _ := json.Marshal(n) // which holds only strings and integers
	return Related{JSON: document, Parts: []Part{part}}
}
