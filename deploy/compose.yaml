# A cluster of three members and three NATS servers on one machine:
#
#   NEO4J_AUTH=neo4j/a-long-secret docker compose -f deploy/compose.yaml up -d
name: magpie

x-nats: &nats
  image: nats:2.15.3
  command: [-c, /etc/nats.conf]
  configs: [{ source: nats, target: /etc/nats.conf }]
  networks: [log]
  restart: unless-stopped

x-member: &member
  build: ..
  depends_on: [nats-1, nats-2, nats-3]
  networks: [default, log]
  restart: unless-stopped
  # A member writes a checkpoint as it stops.
  stop_grace_period: 2m

x-settings: &settings
  NEO4J_AUTH: ${NEO4J_AUTH:?Set NEO4J_AUTH to user/password}
  MAGPIE_CLUSTER: nats://nats-1,nats://nats-2,nats://nats-3

services:
  nats-1:
    <<: *nats
    environment: { NATS_NAME: nats-1 }
    volumes: ['nats-1:/data']
  nats-2:
    <<: *nats
    environment: { NATS_NAME: nats-2 }
    volumes: ['nats-2:/data']
  nats-3:
    <<: *nats
    environment: { NATS_NAME: nats-3 }
    volumes: ['nats-3:/data']

  # Drivers are given the advertised addresses. For clients in containers, advertise member-1:7687 and so on.
  member-1:
    <<: *member
    environment: { <<: *settings, MAGPIE_CLUSTER_ADVERTISE: '127.0.0.1:7687' }
    ports: ['127.0.0.1:7687:7687', '127.0.0.1:7474:7474']
    volumes: ['member-1:/data']
  member-2:
    <<: *member
    environment: { <<: *settings, MAGPIE_CLUSTER_ADVERTISE: '127.0.0.1:7688' }
    ports: ['127.0.0.1:7688:7687', '127.0.0.1:7475:7474']
    volumes: ['member-2:/data']
  member-3:
    <<: *member
    environment: { <<: *settings, MAGPIE_CLUSTER_ADVERTISE: '127.0.0.1:7689' }
    ports: ['127.0.0.1:7689:7687', '127.0.0.1:7476:7474']
    volumes: ['member-3:/data']

configs:
  nats: { file: nats.conf }

networks:
  log: { internal: true }

volumes:
  nats-1:
  nats-2:
  nats-3:
  member-1:
  member-2:
  member-3:
