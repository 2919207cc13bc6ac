"""The broker, and with it either a node's name or nothing more."""

from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from core.errors import InputError
from core.network.broker import Broker, trust
from core.network.node_messages import topic
from widgets.controls import form, label, number
from widgets.dialogs import Dialog, PathField

_NODE = "Run “fogwatch node NAME” beside the camera, and give that name. Both use one MQTT broker."
_ALERTS = "Freezing, fall alarms and the patient's code can go to an MQTT broker in the home."


class BrokerDialog(Dialog):
    def __init__(self, parent: QWidget, known: Broker | None, *, for_node: bool) -> None:
        super().__init__(parent)
        self.broker, self._for_node = known or Broker("localhost"), for_node
        broker = self.broker
        self.node, self.host = QLineEdit(placeholderText="kitchen"), QLineEdit(broker.host)
        self.port = number(1, 65535, 1, "", 0)
        self.port.setValue(broker.port)
        self.username, self.password = QLineEdit(broker.username), QLineEdit(broker.password)
        self.password.setEchoMode(QLineEdit.EchoMode.Password)
        self.tls, self.alerts = (
            QCheckBox("Encrypt with TLS"),
            QCheckBox("Publish alerts for Home Assistant"),
        )
        self.tls.setChecked(broker.tls)
        self.alerts.setChecked(broker.publishes_alerts)
        self.ca_file = PathField(
            "Choose the broker's certificate", "If it is self-signed", "Certificates (*.crt *.pem)"
        )
        self.ca_file.text.setText(broker.ca_file)
        self.problem = label(role="alert", wrap=True)
        fields = form(
            *[("Node's name", self.node)] * for_node,
            ("Broker", self.host),
            ("Port", self.port),
            ("User", self.username),
            ("Password", self.password),
            ("", self.tls),
            ("Certificate", self.ca_file),
            ("", self.alerts),
        )
        title = "A camera on another computer" if for_node else "The broker"
        self._lay_out(
            title, "Connect", label(_NODE if for_node else _ALERTS, wrap=True), fields, self.problem
        )

    def accept(self) -> None:
        try:
            self.broker = Broker(
                self.host.text().strip(),
                round(self.port.value()),
                self.username.text(),
                self.password.text(),
                self.tls.isChecked(),
                str(self.ca_file.path() or ""),
                self.alerts.isChecked(),
            )
            trust(self.broker)
            if self._for_node:
                topic(self.node.text().strip(), "")
        except (ValueError, InputError) as error:
            self.problem.setText(str(error))
        else:
            super().accept()
