//! A worker that does only what a test tells it to.

use super::harness::patiently;
use mpscl_proto::{
    Connection,
    wire::{self, coordinator_message::Kind as In, worker_message::Kind as Out},
};
use tokio::sync::mpsc;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::{Status, Streaming};

pub struct Worker {
    outgoing: mpsc::UnboundedSender<wire::WorkerMessage>,
    incoming: Streaming<wire::CoordinatorMessage>,
}

impl Worker {
    pub fn hello(key: &str) -> wire::Hello {
        let machine = wire::Machine {
            host: format!("host-{key}"),
            cpu_model: "Z80".into(),
            version: "9.9".into(),
        };
        wire::Hello {
            key: key.into(),
            machine: Some(machine),
            slots: 1,
            ..Default::default()
        }
    }

    /// That of a worker of this release, with these programs and their digests.
    pub fn modern(key: &str, programs: &[(&str, &str)]) -> wire::Hello {
        let programs = programs.iter().map(|&(name, digest)| wire::Program {
            name: name.into(),
            digest: digest.into(),
        });
        let capabilities = wire::Capabilities {
            algorithms: mpscl_solver::Algorithm::names().map(String::from).collect(),
            features: mpscl_model::Problem::FEATURES
                .iter()
                .map(ToString::to_string)
                .collect(),
            programs: programs.collect(),
        };
        wire::Hello {
            capabilities: Some(capabilities),
            ..Self::hello(key)
        }
    }

    pub async fn attach(connection: &Connection, hello: wire::Hello) -> Self {
        let (outgoing, receiver) = mpsc::unbounded_channel();
        let incoming = connection
            .wire_work()
            .attach(UnboundedReceiverStream::new(receiver))
            .await
            .unwrap()
            .into_inner();
        let mut worker = Self { outgoing, incoming };
        worker.send(Out::Hello(hello));
        assert!(matches!(worker.next().await, Ok(Some(In::Welcome(_)))));
        worker
    }

    pub fn send(&self, kind: Out) {
        self.outgoing
            .send(wire::WorkerMessage { kind: Some(kind) })
            .unwrap();
    }

    /// As `send`, on a stream that may have ended.
    pub fn offer(&self, kind: Out) {
        let _ = self.outgoing.send(wire::WorkerMessage { kind: Some(kind) });
    }

    pub async fn next(&mut self) -> Result<Option<In>, Status> {
        Ok(patiently(self.incoming.message())
            .await?
            .and_then(|message| message.kind))
    }

    /// The next message that is not a revocation.
    async fn answer(&mut self) -> Option<In> {
        loop {
            match self.next().await.unwrap() {
                Some(In::Revocation(_)) => {}
                other => return other,
            }
        }
    }

    pub async fn lease(&mut self) -> Vec<wire::Task> {
        self.send(Out::Request(wire::LeaseRequest {}));
        let Some(In::Lease(lease)) = self.answer().await else {
            panic!("expected a lease")
        };
        lease.tasks
    }

    /// For a batch that has shown no times yet, and so is leased singly.
    pub async fn one_task(&mut self) -> wire::Task {
        let [task] = self.lease().await.try_into().unwrap();
        task
    }

    pub async fn report(&mut self, report: wire::Report) {
        self.send(Out::Report(wire::Report {
            number: 7,
            ..report
        }));
        assert_eq!(
            self.answer().await,
            Some(In::Acknowledgement(wire::Acknowledgement { number: 7 }))
        );
    }

    pub async fn finish(
        &mut self,
        answers: impl IntoIterator<Item = (&wire::Task, wire::Outcome)>,
    ) {
        let finished = answers.into_iter().map(|(task, outcome)| wire::Finished {
            id: task.id,
            outcome: Some(outcome),
            usage: None,
        });
        self.report(wire::Report {
            finished: finished.collect(),
            ..Default::default()
        })
        .await;
    }

    pub async fn crash(&mut self, task: &wire::Task) {
        let crashed = vec![wire::Crashed {
            id: task.id,
            message: "signal 6".into(),
        }];
        self.report(wire::Report {
            crashed,
            ..Default::default()
        })
        .await;
    }

    pub async fn hand_back(&mut self, task: &wire::Task) {
        self.report(wire::Report {
            handed_back: task.id.into_iter().collect(),
            ..Default::default()
        })
        .await;
    }

    pub async fn leave(mut self) {
        self.send(Out::Goodbye(wire::Goodbye {}));
        assert_eq!(self.answer().await, None);
    }
}
